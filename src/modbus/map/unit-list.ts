import type { RawSettings, Reader } from '../../settings';

const NUMBER = '(\\d{1,5}|0x[\\da-f]{1,4})';
const RANGE = new RegExp(`^${NUMBER}(?:-${NUMBER})?$`, 'i');

/** `7` or `1-5`, within 0 to `max`. */
export function rangeOf(text: string, max: number): [low: number, high: number] | undefined {
  const match = RANGE.exec(text);
  if (!match) return undefined;
  const [low, high] = [Number(match[1]), Number(match[2] ?? match[1])];
  return low <= high && high <= max ? [low, high] : undefined;
}

/** The entries of a list, or of a text that parts them by commas, semicolons or spaces. Undefined if it is not given. */
export function entriesOf(reader: Reader, raw: RawSettings, name: string): string[] | undefined {
  const value = raw[name];
  const text = Array.isArray(value)
    ? value.map((item) => (typeof item === 'string' ? item : JSON.stringify(item))).join(',')
    : reader.text(name, '');
  if (text === '') return undefined;
  const entries = text
    .replace(/\s+/g, ' ')
    .replace(/ ?([-:]) ?/g, '$1')
    .split(/[ ,;]+/)
    .filter(Boolean);
  // No entry means all, so a text that only looks filled must not come to that.
  return entries.length ? entries : [text];
}

/** Unit ids, as in `1, 5-7`. Undefined stands for all. */
export function readUnits(reader: Reader, raw: RawSettings, name: string): number[] | undefined {
  const entries = entriesOf(reader, raw, name);
  if (!entries || /^all$/i.test(entries.join())) return undefined;
  const units = new Set<number>();
  for (const entry of entries) {
    const range = rangeOf(entry, 255);
    if (!range) {
      reader.reject(
        name,
        'INVALID',
        'which is no list of unit ids up to 255. Write it as 1, 5-7, or leave it empty for all.',
      );
      break;
    }
    for (let unit = range[0]; unit <= range[1]; unit++) units.add(unit);
  }
  return [...units];
}
