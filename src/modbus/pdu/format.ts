export const DATA_TYPES = [
  'uint16',
  'int16',
  'uint32',
  'int32',
  'uint48',
  'int48',
  'uint64',
  'int64',
  'float32',
  'float64',
  'bcd16',
  'bcd32',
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
  const size = registersOf(dataType);
  const swapsWords = byteOrder === 'CDAB' || byteOrder === 'DCBA';
  const swapsBytes = byteOrder === 'BADC' || byteOrder === 'DCBA';
  return Uint8Array.from(bytes, (_, i) => {
    const word = (i >> 1) % size;
    return bytes[(swapsWords ? i + 2 * (size - 1 - 2 * word) : i) ^ Number(swapsBytes)];
  });
}
