import { type Decimal, decimalOf, times, toNumber, toText } from './decimal';
import { registersOf, reorder, type ValueFormat } from './format';
import { integerOf, patternOfBytes } from './integers';

/** The shortest decimal with the same 32 bits: 230.1 rather than 230.10000610351562. */
function shortest(float32: number): number {
  for (let digits = 1; digits <= 9; digits++) {
    const candidate = Number(float32.toPrecision(digits));
    if (Math.fround(candidate) === float32) return candidate;
  }
  return float32;
}

function scaled(raw: number, scale: number): number {
  if (scale === 1 || !Number.isFinite(raw)) return raw * scale;
  return toNumber(times(decimalOf(raw), decimalOf(scale)));
}

/** A 64-bit value is text where a number would lose digits. A BigInt would make JSON.stringify throw in the flow. */
export function valueOfDecimal(exact: Decimal, { dataType }: ValueFormat): number | string {
  const value = toNumber(exact);
  if (!dataType.endsWith('int64')) return value;
  const text = toText(exact);
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER && toText(decimalOf(value)) === text ? value : text;
}

/**
 * The values in whole registers. A string is one value: a character for each byte, less the NULs that pad it.
 * BCD with a digit above 9 is null.
 */
export function decodeValues(data: Uint8Array, format: ValueFormat): (number | string | null)[] {
  const { dataType, scale } = format;
  const bytes = reorder(data, format);
  if (dataType === 'string') return [String.fromCharCode(...bytes).replace(/\0+$/, '')];
  const view = new DataView(bytes.buffer);
  const size = 2 * registersOf(dataType);
  const step = decimalOf(scale);
  const read = (at: number) => {
    if (dataType === 'float32') return scaled(shortest(view.getFloat32(at)), scale);
    if (dataType === 'float64') return scaled(view.getFloat64(at), scale);
    if (dataType === 'uint16' && scale === 1) return view.getUint16(at);
    const digits = integerOf(patternOfBytes(bytes.subarray(at, at + size)), { dataType, width: 8 * size });
    return digits === null ? null : valueOfDecimal(times({ digits, exponent: 0 }, step), format);
  };
  return Array.from({ length: bytes.length / size }, (_, i) => read(i * size));
}
