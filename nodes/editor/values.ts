import { hex, rounded } from '../../src/common';

/** A saved property as a field or a label shows it. */
export function textOf(value: unknown): string {
  if (value === undefined || value === null) return '';
  if (Array.isArray(value)) return value.map((item) => (typeof item === 'number' ? hex(item) : textOf(item))).join(' ');
  if (typeof value !== 'string') return JSON.stringify(value);
  // A text field would drop these.
  return value.replaceAll('\r', '\\r').replaceAll('\n', '\\n');
}

export function duration(seconds: number): string {
  if (seconds >= 1) return `${rounded(seconds, 3)} s`;
  return seconds >= 1e-3 ? `${rounded(seconds * 1e3, 3)} ms` : `${rounded(seconds * 1e6, 3)} µs`;
}

/** A serial port without its folder. */
export const shortPath = (path: unknown): string => textOf(path).trim().replace(/^.*\//, '');
