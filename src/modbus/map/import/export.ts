/** A map as CSV that a spreadsheet opens safely, and that the importer reads back unchanged. */
import Papa from 'papaparse';
import type { RawSettings } from '../../../settings';
import { FIELD_KEYS, type FieldKey, KEYS } from '../keys';
import { isRecord } from '../value';

/** A map's own settings. In an export each is a column, the same in every row, so that any row may be deleted. */
export const MAP_SETTINGS = ['maxGap', 'maxRegisters', 'joinWrites'] as const;

/** What a spreadsheet would run as a formula, or turn into a number, a date or a truth value. */
const NOT_LEFT_ALONE =
  /^\s*[-=+@'\d.＝＋－＠]|^(true|false|wahr|falsch)$|^(jan|feb|m[aä]r|apr|ma[yi]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])\w{0,6}[ -]?\d+$/i;

/** A key's value as one line of text, which reads back as the same. */
export function cellText(key: FieldKey, value: unknown): string {
  if (value === undefined || value === null) return '';
  if (typeof value === 'string') return value;
  if (key === 'invalid' && Array.isArray(value)) return value.join(', ');
  const isSimple = (text: unknown) => typeof text === 'string' && !/[;,\n]/.test(text);
  if (key === 'labels' && isRecord(value) && Object.values(value).every(isSimple)) {
    return Object.entries(value)
      .map((pair) => pair.join('='))
      .join('; ');
  }
  return typeof value === 'bigint' ? String(value) : JSON.stringify(value);
}

function exported(key: FieldKey, value: unknown): string {
  const text = cellText(key, value);
  const isNumber = /^-?\d+(\.\d+)?(e[-+]?\d+)?$/.test(text);
  // 1.125 could be taken for thousands, and 4-7 for a date.
  if (isNumber && KEYS[key].kind === 'number') return text.replace(/^-?[1-9]\d{0,2}\.\d{3}$/, '$&0');
  if (key === 'bits' && /^\d+(-\d+)?$/.test(text)) return text.replace('-', '..');
  if (typeof value === 'boolean') return text;
  return NOT_LEFT_ALONE.test(text) ? `'${text}` : text;
}

/** The byte order mark tells a spreadsheet that it is UTF-8. The title `wireAddress` fixes the numbering. */
export function exportMap(fields: readonly object[], map: object = {}): string {
  const own = MAP_SETTINGS.map((key) => [key, exported('address', (map as RawSettings)[key])]).filter(
    ([, text]) => text,
  );
  const titles = [...FIELD_KEYS.map((key) => (key === 'address' ? 'wireAddress' : key)), ...own.map(([key]) => key)];
  const rows = fields.map((field) => [
    ...FIELD_KEYS.map((key) => exported(key, (field as RawSettings)[key])),
    ...own.map(([, text]) => text),
  ]);
  return `\ufeff${Papa.unparse([titles, ...rows], { quotes: (text: string) => /[;\t]/.test(text) })}\r\n`;
}
