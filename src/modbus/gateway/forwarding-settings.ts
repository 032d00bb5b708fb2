/** What a gateway does with a Modbus request, whichever way it came. */
import { describe } from '../../common';
import { type RawSettings, Reader } from '../../settings';
import { entriesOf, rangeOf, readUnits } from '../map/unit-list';
import { fromJson, isRecord } from '../map/value';

export interface Route {
  /** The client's unit id, and the device's. */
  from: number;
  to: number;
  /** The id of its UART, unless that is the gateway's own. */
  port?: string;
}

/** What clients may write. Without `table` and `addresses`, it is all of those units, by any function code. */
export interface Writable {
  units: [low: number, high: number];
  table?: 'holding' | 'coil';
  addresses?: [low: number, high: number];
}

export interface ForwardingSettings {
  /** For a unit's reply. In raw mode, the silence after which a half-closed client has had its answer. */
  timeoutMs: number;
  retries: number;
  readOnly: boolean;
  /** The clients' unit ids that it serves, beside those of its routes. Without it, all. */
  units?: number[];
  routes: Route[];
  /** For each of these three, 0 is off. */
  cacheMs: number;
  waitMs: number;
  deadMs: number;
  unitZero: 'broadcast' | 'refuse';
  /** Without it, all. */
  writable?: Writable[];
}

const ROUTE_KEYS = ['from', 'to', 'port'];

function readRoutes(reader: Reader, raw: RawSettings): Route[] {
  const list = Array.isArray(raw.routes) ? raw.routes : fromJson(reader.text('routes', '[]'));
  if (!Array.isArray(list) || !list.every(isRecord)) {
    reader.reject('routes', 'INVALID', 'which is no list of routes. Write it as [{"from": 11, "to": 1}].');
    return [];
  }
  const routes: Route[] = [];
  list.forEach((entry, index) => {
    const own = new Reader(entry);
    const from = own.integer('from', { min: 0, max: 255 });
    // Unit 0 on the line is a broadcast, which would leave the client without an answer.
    const to = own.integer('to', { min: 1, max: 255, fallback: own.sound('from') ? from || undefined : 1 });
    const port = own.text('port', '');
    const stranger = Object.keys(entry).find((key) => !ROUTE_KEYS.includes(key));
    if (stranger) own.refuse(stranger, 'INVALID', `it has the key ${describe(stranger)}. Give only from, to and port.`);
    if (own.sound('from') && routes.some((route) => route.from === from)) {
      own.reject('from', 'INVALID', 'which an earlier route has too. Give each its own.');
    }
    const checked = own.result(undefined);
    if (checked.ok) routes.push({ from, to, ...(port && port !== raw.port && { port }) });
    else
      for (const { code, message } of checked.problems) reader.refuse('routes', code, `Route ${index + 1}: ${message}`);
  });
  return routes;
}

function writableOf(entry: string): Writable | undefined {
  const match = /^([^:]+)(?::(holding|coil))?(?::([^:]+))?$/.exec(entry.toLowerCase());
  const units = match && rangeOf(match[1], 255);
  if (!match || !units) return undefined;
  const [, , table, span] = match as (string | undefined)[];
  const addresses = span === undefined ? undefined : rangeOf(span, 0xffff);
  if (span !== undefined && !addresses) return undefined;
  return { units, table: table as Writable['table'], addresses };
}

function readWritable(reader: Reader, raw: RawSettings): Writable[] | undefined {
  // A program that has filtered its list down to nothing does not mean everything.
  if (Array.isArray(raw.writable) && !raw.writable.length) return [];
  const entries = entriesOf(reader, raw, 'writable');
  if (!entries || /^all$/i.test(entries.join())) return undefined;
  return entries.flatMap((entry) => {
    const writable = writableOf(entry);
    const remedy =
      'Write a unit as 2, its addresses as 1:100-110, and those of one table as 1:coil:0-7 or 1:holding:5.';
    if (!writable)
      reader.refuse('writable', 'INVALID', `writable holds ${describe(entry)}, which it cannot read. ${remedy}`);
    return writable ?? [];
  });
}

export function readForwarding(all: Reader, given: RawSettings, isRaw: boolean): ForwardingSettings {
  const [reader, raw] = [all.when(!isRaw), isRaw ? {} : given];
  const duration = (name: string) => reader.number(name, { min: 0, max: 86_400_000, fallback: 0, unit: 'ms' });
  const readOnly = all.boolean('readOnly', false);
  if (isRaw && !readOnly && all.has('writable') && !/^\s*all\s*$/i.test(all.text('writable', ''))) {
    all.reject(
      'writable',
      'INVALID',
      'but raw mode cannot tell a write from a read. Empty it, or choose another Mode (mode).',
    );
  }
  return {
    timeoutMs: all.number('timeoutMs', { min: 1, max: 600_000, fallback: 800, unit: 'ms' }),
    retries: all.integer('retries', { min: 0, max: 15, fallback: 0 }),
    readOnly,
    units: readUnits(reader, raw, 'units'),
    routes: readRoutes(reader, raw),
    cacheMs: duration('cacheMs'),
    waitMs: duration('waitMs'),
    deadMs: duration('deadMs'),
    unitZero: reader.choice('unitZero', ['broadcast', 'refuse'], 'broadcast'),
    writable: readWritable(reader, raw),
  };
}
