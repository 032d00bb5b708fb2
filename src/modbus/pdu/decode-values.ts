import { decimalOf, times, toNumber, toText } from './decimal';
import { registersOf, reorder, type ValueFormat } from './format';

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

/** Text where a number would lose digits. A BigInt would make JSON.stringify throw further down the flow. */
function scaled64(raw: bigint, scale: number): number | string {
  const exact = times({ digits: raw, exponent: 0 }, decimalOf(scale));
  const value = toNumber(exact);
  const text = toText(exact);
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER && toText(decimalOf(value)) === text ? value : text;
}

/** The values in whole registers. A string is one value: a character for each byte, less the NULs that pad it. */
export function decodeValues(data: Uint8Array, format: ValueFormat): (number | string)[] {
  const { dataType, scale } = format;
  const bytes = reorder(data, format);
  if (dataType === 'string') return [String.fromCharCode(...bytes).replace(/\0+$/, '')];
  const view = new DataView(bytes.buffer);
  const size = 2 * registersOf(dataType);
  const read = {
    uint16: (at: number) => scaled(view.getUint16(at), scale),
    int16: (at: number) => scaled(view.getInt16(at), scale),
    uint32: (at: number) => scaled(view.getUint32(at), scale),
    int32: (at: number) => scaled(view.getInt32(at), scale),
    uint64: (at: number) => scaled64(view.getBigUint64(at), scale),
    int64: (at: number) => scaled64(view.getBigInt64(at), scale),
    float32: (at: number) => scaled(shortest(view.getFloat32(at)), scale),
    float64: (at: number) => scaled(view.getFloat64(at), scale),
  }[dataType];
  return Array.from({ length: bytes.length / size }, (_, i) => read(i * size));
}
