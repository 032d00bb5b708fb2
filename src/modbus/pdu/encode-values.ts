import { decimalOf, divide, parseDecimal, times, toNumber, toText, type Decimal } from './decimal';
import { CodecError } from './error';
import { registersOf, reorder, type ValueFormat } from './format';
import { bytesOfPattern, integerRange, patternOfInteger } from './integers';

/** A number may come as text or as a BigInt, which carry 64 bits whole. */
export type Writable = number | bigint | string;

function refuse(value: Writable, why: string): CodecError {
  const shown = typeof value === 'string' ? JSON.stringify(value.slice(0, 40)) : String(value);
  return new CodecError('value', `value ${shown} ${why}`);
}

function read(value: Writable): Decimal {
  const decimal = parseDecimal(String(value).trim());
  if (!decimal) throw refuse(value, 'is not a finite number. Give one, or set dataType to string to write text.');
  return decimal;
}

function toPattern(value: Writable, { dataType, scale }: ValueFormat, round: boolean): bigint {
  const coding = { dataType, width: 16 * registersOf(dataType) };
  const [min, max] = integerRange(coding);
  const step = decimalOf(scale);
  const shown = (raw: bigint) => toText(times({ digits: raw, exponent: 0 }, step));
  const { quotient, exact, close } = divide(read(value), step);
  if (quotient < min || quotient > max) {
    const [low, high] = scale < 0 ? [max, min] : [min, max];
    throw refuse(
      value,
      `is out of the range of ${dataType}, ${shown(low)} to ${shown(high)}. Change it, dataType or scale.`,
    );
  }
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    throw refuse(value, 'is too large for a number to hold exactly. Give it as text or as a BigInt.');
  }
  // A computed number such as 0.1 + 0.2 misses its step by float noise alone.
  if (round || exact || (close && typeof value === 'number')) return patternOfInteger(quotient, coding);
  throw refuse(
    value,
    `does not fit ${dataType} in steps of ${scale}; the nearest is ${shown(quotient)}. Round it, or change dataType or scale.`,
  );
}

function toFloat(value: Writable, { dataType, scale }: ValueFormat): number {
  const { digits, exponent } = read(value);
  // Forty more digits keep the quotient well past what a float64 holds.
  const { quotient } = divide({ digits, exponent: 40 }, { digits: decimalOf(scale).digits, exponent: 0 });
  const raw = toNumber({ digits: quotient, exponent: exponent - 40 - decimalOf(scale).exponent });
  if (Number.isFinite(dataType === 'float32' ? Math.fround(raw) : raw)) return raw;
  const limit = dataType === 'float32' ? '3.4e38' : '1.8e308';
  throw refuse(value, `is out of the range of ${dataType}, -${limit} to ${limit}. Change it, dataType or scale.`);
}

/** One byte for each character, padded with NULs to `registers`, or else to a whole register. */
export function encodeString(text: string, format: ValueFormat, registers = Math.ceil(text.length / 2)): Uint8Array {
  if (text.length > 2 * registers) {
    throw refuse(text, `has ${text.length} characters, but quantity leaves room for ${2 * registers}. Shorten it.`);
  }
  const bytes = new Uint8Array(2 * registers);
  for (let i = 0; i < text.length; i++) {
    if (text.charCodeAt(i) > 0xff) throw refuse(text, `has a character outside Latin-1 at index ${i}. Replace it.`);
    bytes[i] = text.charCodeAt(i);
  }
  return reorder(bytes, format);
}

/** The registers' bytes for these values. Throws a CodecError rather than wrap a whole number or, unless asked, round it. */
export function encodeValues(values: readonly Writable[], format: ValueFormat, round = false): Uint8Array {
  if (format.dataType === 'string') return encodeString(values.join(''), format);
  const size = 2 * registersOf(format.dataType);
  const bytes = new Uint8Array(values.length * size);
  const view = new DataView(bytes.buffer);
  values.forEach((value, i) => {
    const at = i * size;
    if (format.dataType === 'float32') view.setFloat32(at, toFloat(value, format));
    else if (format.dataType === 'float64') view.setFloat64(at, toFloat(value, format));
    else bytes.set(bytesOfPattern(toPattern(value, format, round), size), at);
  });
  return reorder(bytes, format);
}
