/** A field's type, size and bits, from what its row says of each. */
import { describe } from '../../../common';
import { type ByteOrder, DATA_TYPES } from '../../pdu/format';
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
  signMagnitude?: boolean;
}

function widthOf({ kind, width }: TypeName, registers: number | undefined, note: Note): number {
  if (width) return width;
  if (kind === 'bool') return 1;
  if (registers) return 16 * registers;
  if (kind !== 'float') note('The type gives no size, so it is taken as 16 bits.');
  return kind === 'float' ? 32 : 16;
}

export function formatOf(type: TypeName, written: string, { registers, bit, bits }: Size, note: Note): Format {
  const { kind, byteOrder, signMagnitude } = type;
  if (kind === 'string') {
    if (!registers) skip('It is text, but has no length. Give the number of registers in a length column.');
    return { dataType: 'string', byteOrder, quantity: registers, trim: true, bits: bits || bit?.toString() };
  }
  const width = widthOf(type, registers, note);
  const size = Math.max(width, 16);
  const dataType = `${kind === 'bool' ? 'uint' : kind}${size}`;
  if (!DATA_TYPES.some((known) => known === dataType)) {
    skip(`A ${width}-bit value of type ${describe(written)} is not supported.`);
  }
  if (registers && registers !== size / 16) {
    note('The length is not that of the type, so one value of the type is read. Check both.');
  }
  const whole = { dataType, byteOrder, signMagnitude };
  const isPart = kind !== 'bool' && width > 1 && width < 16;
  // One number under "Bit" is where a part of several bits begins.
  if (bits && !(isPart && /^\d+$/.test(bits))) return { ...whole, bits };
  if (!isPart) return { ...whole, bits: bit?.toString() };
  // In ioBroker's uint8le, the byte is the register's first.
  const low = bits ? Number(bits) : (bit ?? (byteOrder === 'DCBA' ? 8 : 0));
  return { dataType, signMagnitude, bits: `${low}-${low + width - 1}` };
}
