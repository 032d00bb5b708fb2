import type { Table } from '../../map';

export type { Table };

/** Neighbouring registers, or bits as 0 and 1. */
export interface Run {
  table: Table;
  address: number;
  values: number[];
  /** The bits of each value that count. Without it, all. */
  mask?: number;
  /** These bits no longer have a value, so a read of them fails. */
  lost?: true;
}

/** Where one field of a map lies in the bank. */
export interface FieldPlace {
  name: string;
  table: Table;
  address: number;
  /** Registers or bits. */
  size: number;
  /** Its bits in each of them. */
  mask: number;
  writable: boolean;
}

export const ALL_BITS = 0xffff;
