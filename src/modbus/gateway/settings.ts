import { describe, type Checked } from '../../common';
import { Reader, variableIn, type RawSettings } from '../../settings';
import { type ForwardingSettings, readForwarding } from './forwarding-settings';

export interface Subnet {
  address: string;
  prefix: number;
  family: 'ipv4' | 'ipv6';
}

export const GATEWAY_MODES = ['modbus', 'rtu', 'serial', 'raw'] as const;

export interface GatewaySettings extends ForwardingSettings {
  mode: (typeof GATEWAY_MODES)[number];
  /** In serial mode: the id of the other master's UART, and how long after its request a reply may still start. */
  serial?: { from: string; withinMs: number };
  host: string;
  /** 0 takes any free port. */
  tcpPort: number;
  /** Empty lets in everyone who can reach `host`. */
  allow: Subnet[];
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

function readSerial(reader: Reader, raw: RawSettings, forwarding: ForwardingSettings): GatewaySettings['serial'] {
  const { timeoutMs, retries, routes } = forwarding;
  const from = reader.text('from', '');
  if (!reader.has('from'))
    reader.refuse('from', 'MISSING', 'from is not set. Choose the UART that the other master is wired to.');
  else if (from && (from === raw.port || routes.some(({ port }) => port === from))) {
    reader.refuse(
      'from',
      'CONFLICT',
      'from is the UART of the devices too. Wire the other master to a UART of its own, and choose that.',
    );
  }
  const fallback = Math.max(1000, timeoutMs * (retries + 1) + 200);
  return { from, withinMs: reader.number('withinMs', { min: 20, max: 600_000, fallback, unit: 'ms' }) };
}

/** The properties of a `max3109-gateway` node. */
export function parseGateway(raw: RawSettings): Checked<GatewaySettings> {
  const reader = new Reader(raw);
  const mode = reader.choice('mode', GATEWAY_MODES, 'modbus');
  const forwarding = readForwarding(reader, raw, mode === 'raw');
  const tcp = reader.when(mode !== 'serial');
  const settings: GatewaySettings = {
    mode,
    ...forwarding,
    serial: mode === 'serial' ? readSerial(reader, raw, forwarding) : undefined,
    host: readHost(tcp),
    tcpPort: tcp.integer('tcpPort', { min: 0, max: 65535, fallback: 1502 }),
    allow: mode === 'serial' ? [] : readAllow(reader, raw.allow),
    maxClients: tcp.integer('maxClients', { min: 1, max: 1024, fallback: 32 }),
    idleMs: tcp.number('idleMs', { min: 0, max: 86_400_000, fallback: mode === 'raw' ? 0 : 60_000, unit: 'ms' }),
  };
  const loopback = /^(127\.[\d.]+|::1|localhost)$/i.test(settings.host);
  if (!loopback && settings.allow.length === 0 && !settings.readOnly && !settings.writable) {
    reader.warn(
      'allow',
      'OPEN_TO_ALL',
      `Anyone who can reach ${describe(settings.host)} can write to the line. Fill in allow, or turn on readOnly.`,
    );
  }
  return reader.result(settings);
}
