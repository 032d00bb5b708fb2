import { describe, type Checked } from '../common';
import { Reader, variableIn, type RawSettings } from '.';

export interface Subnet {
  address: string;
  prefix: number;
  family: 'ipv4' | 'ipv6';
}

export interface GatewaySettings {
  mode: 'modbus' | 'raw';
  host: string;
  /** 0 takes any free port. */
  tcpPort: number;
  /** For a unit's reply. In raw mode, the silence after which a half-closed client has had its answer. */
  timeoutMs: number;
  retries: number;
  /** Empty lets in everyone who can reach `host`. */
  allow: Subnet[];
  readOnly: boolean;
  maxClients: number;
  /** 0 is off. */
  idleMs: number;
}

const OCTET = '(25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)';
const IPV4 = new RegExp(`^${OCTET}(\\.${OCTET}){3}$`);
const HOST_NAME = /^([a-z\d_-]{1,63}\.)*[a-z][a-z\d_-]{0,62}$/i;

function familyOf(address: string): Subnet['family'] | undefined {
  if (IPV4.test(address)) return 'ipv4';
  if (!/^[\da-f:.]+$/i.test(address)) return undefined;
  try {
    // The one IPv6 parser that Node.js and a browser share.
    new URL(`http://[${address}]`);
    return 'ipv6';
  } catch {
    return undefined;
  }
}

function subnetOf(entry: unknown): Subnet | undefined {
  const match = typeof entry === 'string' ? /^([^/]+)(?:\/(\d{1,3}))?$/.exec(entry.trim()) : null;
  const family = match && familyOf(match[1]);
  if (!match || !family) return undefined;
  const bits = family === 'ipv4' ? 32 : 128;
  const prefix = Number(match[2] ?? bits);
  return prefix <= bits ? { address: match[1], prefix, family } : undefined;
}

function readAllow(reader: Reader, value: unknown): Subnet[] {
  const text = Array.isArray(value) ? '' : reader.text('allow', '');
  const entries: unknown[] = Array.isArray(value) ? value : text.split(/[\s,;]+/).filter(Boolean);
  // An empty list lets everyone in, so a text that only looks filled must not become one.
  if (text !== '' && entries.length === 0) entries.push(text);
  return Array.from(entries).flatMap((entry) => {
    const subnet = subnetOf(entry);
    if (subnet) return [subnet];
    const why = variableIn(entry)
      ? 'but that environment variable is not set. Set it, or give an address.'
      : 'which is no IP address or range. Write it as 192.168.1.20, 192.168.1.0/24 or fd00::/8.';
    reader.refuse('allow', 'INVALID', `allow holds ${describe(entry)}, ${why}`);
    return [];
  });
}

function readHost(reader: Reader): string {
  const host = reader.text('host', '127.0.0.1').replace(/^\[(.*)\]$/, '$1');
  if (!familyOf(host) && !HOST_NAME.test(host)) {
    const remedy = 'Give 127.0.0.1 for this computer alone, one of its addresses, or 0.0.0.0 for all of them.';
    reader.reject('host', 'INVALID', `which is no IP address or host name. ${remedy}`);
  }
  return host;
}

/** The properties of a `max3109-gateway` node. */
export function parseGateway(raw: RawSettings): Checked<GatewaySettings> {
  const reader = new Reader(raw);
  const mode = reader.choice('mode', ['modbus', 'raw'], 'modbus');
  const settings: GatewaySettings = {
    mode,
    host: readHost(reader),
    tcpPort: reader.integer('tcpPort', { min: 0, max: 65535, fallback: 1502 }),
    timeoutMs: reader.number('timeoutMs', { min: 1, max: 600_000, fallback: 800, unit: 'ms' }),
    retries: reader.integer('retries', { min: 0, max: 15, fallback: 0 }),
    allow: readAllow(reader, raw.allow),
    readOnly: reader.boolean('readOnly', false),
    maxClients: reader.integer('maxClients', { min: 1, max: 1024, fallback: 32 }),
    idleMs: reader.number('idleMs', { min: 0, max: 86_400_000, fallback: mode === 'raw' ? 0 : 60_000, unit: 'ms' }),
  };
  const loopback = /^(127\.[\d.]+|::1|localhost)$/i.test(settings.host);
  if (!loopback && settings.allow.length === 0 && !settings.readOnly) {
    reader.warn(
      'allow',
      'OPEN_TO_ALL',
      `Anyone who can reach ${describe(settings.host)} can write to the line. Fill in allow, or turn on readOnly.`,
    );
  }
  return reader.result(settings);
}
