/** A field's type, size and bits, from what its row says of each. */
import { describe } from '../../../common';
import type { ByteOrder } from '../../pdu/format';
import { type Note, skip } from './drafts';
import type { TypeName } from './words';

export interface Size {
  /** What the row gives as its length. */
  registers?: number;
  /** The lowest bit, if the address names one. */
  bit?: number;
  /** The row's own range of bits. */
  bits?: string;
}

export interface Format {
  dataType: string;
  byteOrder?: ByteOrder;
  quantity?: number;
  bits?: string;
  trim?: boolean;
}

function widthOf({ kind, width }: TypeName, registers: number | undefined, note: Note): number {
  if (width) return width;
  if (kind === 'bool') return 1;
  if (registers) return 16 * registers;
  if (kind !== 'float') note('The type gives no size, so it is taken as 16 bits.');
  return kind === 'float' ? 32 : 16;
}

export function formatOf(type: TypeName, written: string, { registers, bit, bits }: Size, note: Note): Format {
  const { kind, byteOrder } = type;
  if (kind === 'string') {
    if (!registers) skip('It is text, but has no length. Give the number of registers in a length column.');
    return { dataType: 'string', byteOrder, quantity: registers, trim: true, bits };
  }
  const width = widthOf(type, registers, note);
  const size = Math.max(width, 16);
  if (![16, 32, 64].includes(size) || (kind === 'float' && width < 32)) {
    skip(`A ${width}-bit value of type ${describe(written)} is not supported.`);
  }
  if (registers && registers !== size / 16) {
    note('The length is not that of the type, so one value of the type is read. Check both.');
  }
  const dataType = `${kind === 'bool' ? 'uint' : kind}${size}`;
  if (bits) return { dataType, byteOrder, bits };
  if (kind === 'bool') {
    if (bit !== undefined) return { dataType, byteOrder, bits: String(bit) };
    note('A boolean in a register names no bit, so it is read as a number.');
    return { dataType, byteOrder };
  }
  if (width >= 16) return { dataType, byteOrder, bits: bit?.toString() };
  // In ioBroker's uint8le, the byte is the register's first.
  const low = bit ?? (byteOrder === 'DCBA' ? 8 : 0);
  return { dataType, bits: `${low}-${low + width - 1}` };
}
