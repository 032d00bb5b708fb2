/** The part of a gateway's settings that knows no Modbus. Pure, so the editor runs it too. */
import { describe } from '../common';
import { custom, flag, integer, type Reader, time, type Values, variableIn } from '../settings';

export interface Subnet {
  address: string;
  prefix: number;
  family: 'ipv4' | 'ipv6';
}

const LOOPBACK = '127.0.0.1';

/** Whether a gateway in this mode passes bytes, and knows no Modbus. */
export const passesBytes = (mode: unknown): boolean => mode === 'raw' || mode === 'rfc2217';

export const SERVER = {
  host: custom('The address to listen on; 0.0.0.0 for all. Traffic is neither encrypted nor authenticated', readHost, {
    default: LOOPBACK,
  }),
  tcpPort: integer('0 takes a free one. A port in use is reported once, and tried again every second', {
    max: 65535,
    default: 1502,
  }),
  allow: custom('Addresses and ranges, such as `192.168.1.0/24, fd00::/8`', readAllow, { shown: 'everyone' }),
  maxClients: integer('One more is refused. In rfc2217 mode there is one place', { min: 1, max: 1024, default: 32 }),
  idleMs: time(
    'Closes a client that has had no whole request, or in raw and rfc2217 mode no byte either way, for this long',
    {
      default: ({ mode }) => (passesBytes(mode) ? 0 : 60_000),
      shown: '60000; raw and rfc2217: 0 (off)',
    },
  ),
};

/** What clients may do on the line, in every mode. */
export const ACCESS = {
  readOnly: flag('Keeps all but reads off the line; in raw and rfc2217 mode, everything'),
  timeoutMs: time(
    'For each reply on the line. In raw and rfc2217 mode, the silence after which a client has had its answer',
    {
      min: 1,
      max: 600_000,
      default: 800,
    },
  ),
};

export type ServerSettings = Values<typeof SERVER>;
export type AccessSettings = Values<typeof ACCESS>;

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

function readAllow(reader: Reader): Subnet[] {
  const value = reader.raw.allow;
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
  const host = reader.text('host', LOOPBACK).replace(/^\[(.*)\]$/, '$1');
  if (!familyOf(host) && !HOST_NAME.test(host)) {
    const remedy = 'Give 127.0.0.1 for this computer alone, one of its addresses, or 0.0.0.0 for all of them.';
    reader.reject('host', 'INVALID', `which is no IP address or host name. ${remedy}`);
  }
  return host;
}
