export const DATA_TYPES = [
  'uint16',
  'int16',
  'uint32',
  'int32',
  'uint64',
  'int64',
  'float32',
  'float64',
  'string',
] as const;
export type DataType = (typeof DATA_TYPES)[number];

/** The order on the wire, where A is the most significant byte. */
export const BYTE_ORDERS = ['ABCD', 'CDAB', 'BADC', 'DCBA'] as const;
export type ByteOrder = (typeof BYTE_ORDERS)[number];

export interface ValueFormat {
  dataType: DataType;
  byteOrder: ByteOrder;
  /** A value is what the registers hold times this. Finite, and not 0. */
  scale: number;
}

/** Registers in one value. A string takes any number, so its step is one. */
export function registersOf(dataType: DataType): number {
  return dataType === 'string' ? 1 : Number(dataType.slice(-2)) / 16;
}

/** Turns the wire's order into big-endian, and back. A string's registers always stay in their order. */
export function reorder(bytes: Uint8Array, { dataType, byteOrder }: ValueFormat): Uint8Array {
  // A value's size is a power of two, so flipping bits of the index mirrors its words or the bytes in each.
  const words = byteOrder === 'CDAB' || byteOrder === 'DCBA' ? 2 * registersOf(dataType) - 2 : 0;
  const halves = byteOrder === 'BADC' || byteOrder === 'DCBA' ? 1 : 0;
  return Uint8Array.from(bytes, (_, i) => bytes[i ^ words ^ halves]);
}
