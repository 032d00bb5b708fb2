/** One row of the monitor, and how it reads. This file also runs in the browser. */

/** Plain data, so that it can be sent to an editor. */
export interface Row {
  /** The port's name. */
  port: string;
  /** When its first byte began, in milliseconds since 1970. */
  at: number;
  /** Absent in a row that only has a note. */
  direction?: 'rx' | 'tx';
  hex: string;
  /** The idle time since the last row's bytes. */
  gapMs?: number;
  /** Line errors, and `crc`, `exception`, `timeout`, `uncertain` and `skipped`. */
  errors: string[];
  /** Of an intact Modbus frame. */
  modbus?: 'request' | 'reply';
  note?: string;
}

/** `auto` is text where nearly all the bytes are printable. */
export type View = 'auto' | 'hex' | 'text';

const ESCAPES: Partial<Record<number, string>> = { 9: '\\t', 10: '\\n', 13: '\\r', 92: '\\\\' };
const TEXT_SHARE = 0.9;

const isPrintable = (byte: number) => byte >= 0x20 && byte < 0x7f;
const digits = (value: number, count: number) => String(value).padStart(count, '0');

export const bytesOf = ({ hex }: Row): Uint8Array =>
  Uint8Array.from({ length: hex.length / 2 }, (_, at) => parseInt(hex.slice(2 * at, 2 * at + 2), 16));

/** ASCII alone, so that nothing from the wire can steer a terminal or reorder a page. */
export function escaped(bytes: Uint8Array): string {
  const shown = (byte: number) =>
    ESCAPES[byte] ?? (isPrintable(byte) ? String.fromCharCode(byte) : `\\x${byte.toString(16).padStart(2, '0')}`);
  return Array.from(bytes, shown).join('');
}

/** The unit, PDU and LRC of a row that is a Modbus ASCII frame. No function of RTU gives a frame of this shape. */
export function asciiBody(row: Row): Uint8Array | undefined {
  const hex = row.modbus && /^:([\da-f]{6,})\r+\n$/i.exec(String.fromCharCode(...bytesOf(row)))?.[1];
  return hex ? bytesOf({ ...row, hex }) : undefined;
}

export function dataText(row: Row, view: View): string {
  if (view === 'text' || (view === 'auto' && (!row.modbus || asciiBody(row)))) {
    const bytes = bytesOf(row);
    const readable = bytes.filter((byte) => isPrintable(byte) || byte in ESCAPES).length;
    if (view === 'text' || readable >= TEXT_SHARE * bytes.length) return escaped(bytes);
  }
  return row.hex.toUpperCase().replace(/..(?!$)/g, '$& ');
}

/** Local time of day, to the millisecond. */
export function timeText(at: number): string {
  const date = new Date(at);
  const clock = [date.getHours(), date.getMinutes(), date.getSeconds()].map((part) => digits(part, 2)).join(':');
  return `${clock}.${digits(date.getMilliseconds(), 3)}`;
}

export const msText = (ms: number): string =>
  ms >= 10_000 ? `${(ms / 1000).toFixed(1)} s` : `${ms.toFixed(ms < 100 ? 1 : 0)} ms`;

/** One line of a terminal or a text file. */
export function rowText(row: Row, view: View): string {
  const gap = row.gapMs === undefined ? '' : `+${msText(row.gapMs)}`;
  const head = [timeText(row.at), row.port, (row.direction ?? '--').toUpperCase(), gap.padStart(9)];
  const errors = row.errors.length > 0 && `[${row.errors.join(', ')}]`;
  return [...head, dataText(row, view), errors, row.note].filter(Boolean).join('  ');
}

/** Whether a row holds a filter's text, in its line or its bytes as text. Hex may be spaced in any way. */
export function rowHolds(row: Row, filter: string): boolean {
  const wanted = filter.trim().toLowerCase();
  if ([rowText(row, 'hex'), dataText(row, 'text')].some((line) => line.toLowerCase().includes(wanted))) return true;
  const hex = wanted.replace(/\b0x|[\s,]/g, '');
  return (
    /^([0-9a-f]{2})+$/.test(hex) &&
    dataText(row, 'hex')
      .toLowerCase()
      .includes(hex.replace(/..(?!$)/g, '$& '))
  );
}

/** Stands for what was left out. */
export const skippedRow = (port: string, at: number, note: string): Row => ({
  port,
  at,
  hex: '',
  errors: ['skipped'],
  note,
});
