import { type RawSettings, Reader, readSettings } from '../../settings';
import type { WordFormat } from '../../common';
import { type Checked, describe } from '../../common';
import { MAX_BAUD, MODBUS, type ModbusFraming } from '../../line/settings/line';
import { type Format, formatName, wordFormatOf } from '../../line/settings/word-format';
import { type Framable, framingOf } from '../framing/framings';

export interface RatePlan {
  /** Every rate with every format, in the order to try them. */
  lines: WordFormat[];
  /** How long to listen: before a scan, or at each setting to find a rate. */
  listenMs: number;
}

export interface ScanPlan extends RatePlan {
  modbusFraming: ModbusFraming;
  units: number[];
  /** The read that each unit is asked, for one register or bit. */
  fc: 1 | 2 | 3 | 4;
  address: number;
  timeoutMs: number;
}

const USUAL_FORMATS = { rtu: '8N1,8E1', ascii: '7E1,8N1' };
const MAX_ITEMS = 255;
const MAX_SETTINGS = 16;
const QUICK_MS = 100;
/** After a request to another unit, libmodbus takes the next 500 ms for its reply. A short list has time for that. */
const PATIENT_MS = 600;
const SHORT_LIST = 10;

function itemsOf(reader: Reader, raw: RawSettings, name: string, fallback: string, most: number): string[] {
  const value = raw[name];
  const listed = Array.isArray(value) && value.length ? value.slice(0, most + 1).join(',') : undefined;
  const text = listed ?? (Array.isArray(value) ? fallback : reader.text(name, fallback));
  const items = [...new Set(text.replace(/ ?- ?/g, '-').split(/[\s,;]+/))].filter(Boolean);
  if (items.length >= 1 && items.length <= most) return items;
  reader.reject(name, 'INVALID', `but it takes a list of 1 to ${most} items, as in ${fallback}.`);
  return [];
}

function readUnits(reader: Reader, raw: RawSettings): number[] {
  const units = itemsOf(reader, raw, 'units', '1-247', MAX_ITEMS).flatMap((item) => {
    const [, from, to = from] = /^(\d{1,3})(?:-(\d{1,3}))?$/.exec(item) ?? [];
    const [first, last] = [Number(from), Number(to)];
    if (first >= 1 && first <= last && last <= 255)
      return Array.from({ length: last - first + 1 }, (_, i) => first + i);
    const why = first === 0 ? 'but unit 0 is the broadcast, which no device answers' : 'which is no unit or range';
    reader.refuse('units', 'INVALID', `units holds ${describe(item)}, ${why}. Give 1 to 255, as in 1-10,247.`);
    return [];
  });
  return [...new Set(units)];
}

function readLines(reader: Reader, raw: RawSettings, bauds: string, formats: string): WordFormat[] {
  const rates = itemsOf(reader, raw, 'baud', bauds, MAX_SETTINGS).flatMap((item) => {
    // Below 50 it is more likely the first half of "19,200" than a rate.
    if (/^[1-9]\d*(\.\d+)?$/.test(item) && Number(item) >= 50 && Number(item) <= MAX_BAUD) return Number(item);
    const remedy = `Give rates from 50 to ${MAX_BAUD}, as in 9600,19200.`;
    reader.refuse('baud', 'INVALID', `baud holds ${describe(item)}, which is no rate to try. ${remedy}`);
    return [];
  });
  const words = itemsOf(reader, raw, 'format', formats, MAX_SETTINGS).flatMap((item): Format | [] => {
    const format = wordFormatOf(item);
    const remedy = 'Give data bits, parity and stop bits, as in 8N1,8E1.';
    if (!format) reader.refuse('format', 'INVALID', `format holds ${describe(item)}, which is no format. ${remedy}`);
    return format ?? [];
  });
  return rates.flatMap((baud) => words.map((format) => ({ baud, ...format })));
}

const readListenMs = (reader: Reader, min: number, fallback: number) =>
  reader.number('listenMs', { min, max: 600_000, fallback, unit: 'ms' });

/** What to ask in a scan. Without `baud` or `format` it takes those of `port`, or else the commonest. */
export function parseScan(raw: RawSettings, port?: WordFormat & Framable): Checked<ScanPlan> {
  const reader = new Reader(raw);
  const modbusFraming = port?.modbusFraming ?? readSettings(reader, MODBUS).modbusFraming;
  const { name, dataBits: fitting } = framingOf({ modbusFraming });
  const own = port && formatName({ ...port, dataBits: fitting.includes(port.dataBits) ? port.dataBits : 8 });
  const lines = readLines(reader, raw, `${port?.baud ?? '9600,19200'}`, own ?? USUAL_FORMATS[modbusFraming]);
  const narrow = lines.find(({ dataBits }) => !fitting.includes(dataBits));
  if (narrow) {
    const message = `format holds ${formatName(narrow)}, but ${name} has ${fitting.join(' or ')} data bits. Give one such as 8N1 or 8E1.`;
    reader.refuse('format', 'INVALID', message);
  }
  const units = readUnits(reader, raw);
  const fallback = units.length > SHORT_LIST ? QUICK_MS : PATIENT_MS;
  return reader.result({
    lines,
    modbusFraming,
    units,
    fc: reader.choice('fc', [1, 2, 3, 4], 3),
    address: reader.integer('register', { min: 0, max: 0xffff, fallback: 0 }),
    timeoutMs: reader.number('timeoutMs', { min: 1, max: 60_000, fallback, unit: 'ms' }),
    listenMs: readListenMs(reader, 0, 3000),
  });
}

/** What to try for a device that only talks. It listens for long enough to hear one that talks once a second. */
export function parseRates(raw: RawSettings): Checked<RatePlan> {
  const reader = new Reader(raw);
  const lines = readLines(reader, raw, '1200,2400,4800,9600,19200,38400,57600,115200', '8N1,8E1,8O1,7E1');
  return reader.result({ lines, listenMs: readListenMs(reader, 1, 1200) });
}
