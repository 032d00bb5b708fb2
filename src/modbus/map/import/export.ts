/** A map as CSV that a spreadsheet opens safely, and that the importer reads back unchanged. */
import Papa from 'papaparse';
import type { RawSettings } from '../../../settings';
import { FIELD_KEYS, type FieldKey } from '../field';
import { isRecord } from '../value';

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
  if (isNumber && (key === 'scale' || key === 'offset')) return text.replace(/^-?[1-9]\d{0,2}\.\d{3}$/, '$&0');
  if (key === 'bits' && /^\d+(-\d+)?$/.test(text)) return text.replace('-', '..');
  if ((isNumber && (key === 'address' || key === 'quantity')) || typeof value === 'boolean') return text;
  return NOT_LEFT_ALONE.test(text) ? `'${text}` : text;
}

/** The byte order mark tells a spreadsheet that it is UTF-8. The title `wireAddress` fixes the numbering. */
export function exportMap(fields: readonly object[]): string {
  const titles = FIELD_KEYS.map((key) => (key === 'address' ? 'wireAddress' : key));
  const rows = fields.map((field) => FIELD_KEYS.map((key) => exported(key, (field as RawSettings)[key])));
  return `\ufeff${Papa.unparse([titles, ...rows], { quotes: (text: string) => /[;\t]/.test(text) })}\r\n`;
}
