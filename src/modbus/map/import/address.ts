/** Addresses as manuals write them: `30001`, `0x001A`, `1AH`, `4x0001`, `150-159`, `11.b8`. */
import { describe } from '../../../common';
import type { Table } from '../field';
import { skip } from './drafts';
import type { ImportOptions } from './types';
import { bitsIn } from './words';

export interface Place {
  /** On the wire. */
  address: number;
  /** Where the numbering gives it. */
  table?: Table;
  /** Of a range. */
  registers?: number;
  bit?: number;
  /** The bit came after a bare point, as the decimals of a number do. */
  bitInDoubt?: boolean;
  /** As in `7 (high byte)` or `7.b4-7`. */
  bits?: string;
}

type Counting = Pick<ImportOptions, 'numbering' | 'radix'>;

const MODICON: Record<string, Table | undefined> = { 0: 'coil', 1: 'discrete', 3: 'input', 4: 'holding' };

/** Hexadecimal with nothing to mark it, which leaves the column's other addresses in doubt. */
export const isBareHex = (text: string): boolean => /^(?=.*\d)(?=.*[a-f])[\da-f]{2,4}$/i.test(text);

export function modiconPlace(digits: string): { table: Table; address: number } | undefined {
  // A spreadsheet drops the zeros in front of a coil's number.
  const [, first, rest] = /^(\d)x?(\d{4,5})$/i.exec(digits.padStart(5, '0')) ?? [];
  const table = MODICON[first];
  return table && Number(rest) > 0 && !/^0x/i.test(digits) ? { table, address: Number(rest) - 1 } : undefined;
}

const modicon = (digits: string, whole: string): Place =>
  modiconPlace(digits) ??
  skip(`The address ${describe(whole)} is no Modicon number, such as 30001 or 400001. Check the numbering.`);

function single(text: string, whole: string, { numbering, radix }: Counting): Place {
  const digits = /^[1-9]\d{0,2}[.,'’\s]\d{3}$/.test(text) ? text.replace(/\D/, '') : text;
  if (numbering === 'modicon' && /^[\dx]+$/i.test(digits)) return modicon(digits, whole);
  const hex = /^(?:(?:0x|\$|16#)([\da-f]+)|([\da-f]+)\s?h)$/i.exec(digits);
  let number: number | undefined;
  if (hex) number = parseInt(hex[1] ?? hex[2], 16);
  else if (radix === 'hex' && /^[\da-f]+$/i.test(digits)) number = parseInt(digits, 16);
  else if (/^\d+$/.test(digits)) number = Number(digits);
  if (number === undefined) return skip(`The address ${describe(whole)} is not a number.`);
  if (numbering === 'modicon') return modicon('', whole);
  if (numbering === 'one' && number === 0)
    skip('The address is 0, but the numbering counts from 1. Check the numbering.');
  return { address: numbering === 'one' ? number - 1 : number };
}

export function readAddress(whole: string, counting: Counting): Place {
  if (whole.length > 40) return skip(`The address ${describe(whole)} is not a number.`);
  const [, holder, part] =
    /^(\w+)[\s.:,(]+((?:hi|high|upper|msb|lo|low|lower|lsb)(?:[ -]?byte)?|(?:bits? ?|b)\d\d?[-~:](?:bit ?|b)?\d\d?)\)?$/i.exec(
      whole,
    ) ?? [];
  if (holder) return { ...single(holder, whole, counting), bits: bitsIn(part) };
  const [, register, marked, bare] =
    /^(\w+)(?:[\s.:,]*bit\s*|\.b|:)(\d\d?)$/i.exec(whole) ?? /^(\w+)[.,]()(\d\d?)$/.exec(whole) ?? [];
  if (register) return { ...single(register, whole, counting), bit: Number(bare ?? marked), bitInDoubt: !marked };

  const [first, last, ...more] = whole.split(/\s*(?:[-–—~]|\.{2,3}|…|\bto\b|\bbis\b)\s*/);
  if (last === undefined || !first || more.length > 0) return single(whole, whole, counting);
  const [from, to] = [single(first, whole, counting), single(last, whole, counting)];
  if (to.address < from.address || to.table !== from.table) skip(`The range ${describe(whole)} does not run upwards.`);
  return { ...from, registers: to.address - from.address + 1 };
}
