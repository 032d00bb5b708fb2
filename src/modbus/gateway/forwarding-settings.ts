/** What a gateway does with a Modbus request, whichever way it came. */
import { describe } from '../../common';
import { choice, custom, integer, OFF, Reader, readSettings, time, type Values } from '../../settings';
import { ACCESS } from '../../tcp/settings';
import { entriesOf, rangeOf, readUnits } from '../map/unit-list';
import { fromJson, isRecord } from '../map/value';
import { PRIORITY } from '../master/settings/options';

export interface Route {
  /** The client's unit id, and the device's. */
  from: number;
  to: number;
  /** The id of its UART, unless that is the gateway's own. */
  port?: string;
  /** The id of the slave node that answers, in place of a device. */
  slave?: string;
}

/** What clients may write. Without `table` and `addresses`, it is all of those units, by any function code. */
export interface Writable {
  units: [low: number, high: number];
  table?: 'holding' | 'coil';
  addresses?: [low: number, high: number];
}

export const TRIES = {
  ...ACCESS,
  retries: integer('Further tries of a Modbus request', { max: 15, default: 0 }),
};

/** Not for the modes that pass bytes. */
export const FORWARDING = {
  priority: {
    ...PRIORITY.priority,
    meaning: "Of its requests beside the flow's. `auto` makes writes high, and reads normal",
  },
  units: custom(
    "The clients' unit ids that it serves beside those of its routes, such as `1, 5-7`",
    (reader, name) => readUnits(reader, reader.raw, name),
    { shown: 'all' },
  ),
  routes: custom(
    "A list of `{from, to, port}`: a client's unit id, the device's [the same], and the id of its UART [`port`]. With `{from, slave}`, the slave node of that id answers",
    readRoutes,
    { default: [] },
  ),
  cacheMs: time('A read is answered from any reply that covers it and is younger than this', OFF),
  waitMs: time('A request that has waited so long for the line gets exception 6, and is never sent', {
    ...OFF,
    shown: '0 (no limit)',
    newNode: 2000,
  }),
  deadMs: time(
    "After two time-outs in a row, a unit's requests get 0x0B at once, but for one try in each such period",
    { ...OFF, newNode: 5000 },
  ),
  unitZero: choice(
    'Many clients send unit 0 by default, and mean one device. A route from 0 serves those',
    ['broadcast', 'refuse'],
    { newNode: 'refuse' },
  ),
  writable: custom('[What may be written](#limiting-writes)', readWritable, { shown: 'all' }),
};

export interface ForwardingSettings extends Values<typeof TRIES>, Values<typeof FORWARDING> {}

const ROUTE_KEYS = ['from', 'to', 'port', 'slave'];

function readRoutes(reader: Reader): Route[] {
  const { raw } = reader;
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
    const [port, slave] = [own.text('port', ''), own.text('slave', '')];
    const to = own.integer('to', { min: 1, max: 255, fallback: own.sound('from') && !slave ? from || undefined : 1 });
    if (slave && (port || own.has('to')))
      own.refuse('slave', 'CONFLICT', 'it leads to a slave node and to a device. Give either slave, or to and port.');
    const stranger = Object.keys(entry).find((key) => !ROUTE_KEYS.includes(key));
    if (stranger)
      own.refuse(stranger, 'INVALID', `it has the key ${describe(stranger)}. Give only from, to, port and slave.`);
    if (own.sound('from') && routes.some((route) => route.from === from)) {
      own.reject('from', 'INVALID', 'which an earlier route has too. Give each its own.');
    }
    const checked = own.result(undefined);
    if (checked.ok) routes.push({ from, to, ...(port && port !== raw.port && { port }), ...(slave && { slave }) });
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

function readWritable(reader: Reader): Writable[] | undefined {
  const { raw } = reader;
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

export function readForwarding(reader: Reader, isRaw: boolean): ForwardingSettings {
  const tries = readSettings(reader, TRIES);
  if (isRaw && !tries.readOnly && reader.has('writable') && !/^\s*all\s*$/i.test(reader.text('writable', ''))) {
    const why = 'but this mode cannot tell a write from a read. Empty it, or choose another Mode (mode).';
    reader.reject('writable', 'INVALID', why);
  }
  return { ...tries, ...readSettings(reader.when(!isRaw), FORWARDING) };
}
