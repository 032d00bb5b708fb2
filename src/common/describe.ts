const LONGEST = 40;

// JSON leaves these as they are, and they can hide or reorder the text around them in a log.
const INVISIBLE = /[\u007f-\u00a0\u200b-\u200f\u2028-\u202e\u2066-\u2069\ufeff]/g;

function quote(text: string): string {
  const quoted = JSON.stringify(text.slice(0, LONGEST)).replace(
    INVISIBLE,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return text.length > LONGEST ? `${quoted}… (${text.length} characters)` : quoted;
}

/** Any value, short and on one line, for an error message. It calls none of the value's own methods. */
export function describe(value: unknown): string {
  switch (typeof value) {
    case 'string':
      return quote(value);
    case 'number':
    case 'boolean':
    case 'undefined':
      return String(value);
    case 'bigint':
      return BigInt.asIntN(128, value) === value ? `the BigInt ${value}` : 'a BigInt';
    case 'symbol':
      return 'a symbol';
    case 'function':
      return 'a function';
    default:
      if (value === null) return 'null';
      if (ArrayBuffer.isView(value)) return `a buffer of ${count(value.byteLength, 'byte')}`;
      return Array.isArray(value) ? `a list of ${count(value.length, 'item')}` : 'an object';
  }
}

export const count = (n: number, noun: string): string => `${n} ${noun}${n === 1 ? '' : 's'}`;

export const hex = (byte: number): string => `0x${byte.toString(16).toUpperCase().padStart(2, '0')}`;

/** "a, b or c" */
export function listed(items: readonly (string | number)[], word = 'or'): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} ${word} ${items[items.length - 1]}`;
}

/** To seven significant digits, without trailing zeros. */
export const rounded = (value: number, digits = 7): number => Number(value.toPrecision(digits));

export function hertz(hz: number): string {
  if (hz >= 1e6) return `${rounded(hz / 1e6)} MHz`;
  return hz >= 1e3 ? `${rounded(hz / 1e3)} kHz` : `${rounded(hz, 4)} Hz`;
}

/** The size of an error, given as a fraction. */
export const percent = (error: number): string => `${rounded(Math.abs(error) * 100, 3)}%`;
