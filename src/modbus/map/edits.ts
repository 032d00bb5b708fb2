/** What an edit or a search in a table of fields means for its other rows. The rows are as typed, and may have faults. */
import type { RawSettings } from '../../settings';
import type { ByteOrder } from '../pdu/format';
import { BYTE_ORDERS } from '../pdu/format';
import { type Field, holdsBits } from './field';
import { modiconPlace } from './import/address';

const nameOf = (value: unknown) => (typeof value === 'string' ? value.trim() : '');

/** Lets the fields that a scale factor scales follow its name while that is typed. */
export class Renaming<Row> {
  private current?: { row: Row; followers: Row[] };

  constructor(private readonly fieldOf: (row: Row) => RawSettings) {}

  /**
   * Call it before each edit. It gives the rows whose `scaleBy` must take the new value. They are chosen at the first key
   * stroke, since a half-typed name may be empty, or another field's.
   */
  followers(rows: readonly Row[], row: Row, key: string, value: unknown): Row[] {
    if (key !== 'name') {
      this.current = undefined;
      return [];
    }
    if (this.current?.row !== row) {
      const name = nameOf(this.fieldOf(row).name);
      const having = (own: string) => rows.filter((each) => nameOf(this.fieldOf(each)[own]) === name);
      this.current = { row, followers: name && having('name').length === 1 ? having('scaleBy') : [] };
    }
    return nameOf(value) ? this.current.followers : [];
  }
}

/**
 * The change that was picked for `picked`, made to `field`: nothing in another table, and undefined if it would leave
 * the addresses. Fields whose byte order differed from the picked one's still differ.
 */
export function sameChange(
  field: Field,
  picked: Field,
  { shift, byteOrder }: { shift: number; byteOrder: ByteOrder },
): { address?: number; byteOrder?: ByteOrder } | undefined {
  if (field.table !== picked.table) return {};
  const address = field.address + shift;
  if (address < 0 || address + field.quantity > 0x10000) return undefined;
  // As bits: 1 swaps the words, and 2 the bytes.
  const swaps = holdsBits(field.table) ? 0 : BYTE_ORDERS.indexOf(picked.byteOrder) ^ BYTE_ORDERS.indexOf(byteOrder);
  return {
    ...(shift !== 0 && { address }),
    ...(swaps !== 0 && { byteOrder: BYTE_ORDERS[BYTE_ORDERS.indexOf(field.byteOrder) ^ swaps] }),
  };
}

/** Whether a word is the field's address, or the number that a manual gives one of its registers, such as 30013. */
export function isNumberOf(word: string, { table, address, quantity }: Field): boolean {
  const place = word.length >= 5 ? modiconPlace(word) : undefined;
  return (
    Number(word) === address ||
    (place?.table === table && place.address >= address && place.address < address + quantity)
  );
}
