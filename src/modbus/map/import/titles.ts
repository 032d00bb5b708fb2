/** What a title says of the rows under it, as in "INPUT REGISTERS, READ ONLY" or "All 16 bit signed". */
import type { ByteOrder } from '../../pdu/format';
import type { Table } from '../field';
import { wordsOf } from './columns';
import { orderIn, readType, tableIn } from './words';

export interface Said {
  table?: Table;
  /** As the title writes it. */
  dataType?: string;
  /** `little`: manuals say "little-endian" of both CDAB and DCBA. */
  byteOrder?: ByteOrder | 'little';
  writable?: boolean;
}

/** A title with none of these words is only a name. */
const BEARS_ON_VALUES =
  /scal|factor|faktor|divi|multipl|tenth|hundredth|signed|float|endian|swap|offset|complement|\bbcd\b|\bhex|based\b|subtract|\d ?-?bit|[x×*/] ?10+\b/i;

/** The longest run of words that is a type with its size. Undefined if the text has a second one, or an exception. */
function typeIn(text: string): string | undefined {
  const words = wordsOf(text);
  const isSize = (word: string) => /^[a-z]{0,8}(8|16|32|48|64)|float|real|double|short|long|word|dint/.test(word);
  const isType = (run: string[]) =>
    run.some(isSize) &&
    (readType(run.join(' '))?.width !== undefined || /^(ieee 754 )?float(ing point)?$/.test(run.join(' ')));
  if (!words.some(isSize)) return undefined;
  for (let length = Math.min(words.length, 5); length > 0; length--) {
    for (let from = 0; from + length <= words.length; from++) {
      const run = words.slice(from, from + length);
      if (!isType(run)) continue;
      const rest = [...words.slice(0, from), ...words.slice(from + length)].join(' ');
      // "16 bit" alone says nothing of the sign, and "word" may belong to "low word first".
      const isVague = /^(\d+ bits?|word|wort|byte|long|short|single)$/.test(run.join(' '));
      return isVague || /signed|float|int\b|except|ausser|complement|bcd/.test(rest) ? undefined : run.join(' ');
    }
  }
  return undefined;
}

/** `unread` has the cells that seem to bear on the values, and gave nothing. */
export function readTitle(cells: readonly string[]): { said: Said; unread: string[] } {
  const texts = cells.filter(Boolean).map((cell) => cell.slice(0, 300));
  const table = tableIn(texts.join(', '));
  const said: Said = table ? { table } : {};
  const unread = texts.filter((text) => {
    const isOfAll = table ?? /\b(all|alle|every|each|(data ?)?types?:|format:|datentyp:)/i.test(text);
    const dataType = isOfAll ? typeIn(text) : undefined;
    const byteOrder = orderIn(text);
    const [reads, writes] = [/\bread[ -]?only|\bnur lesen/i, /\bread ?(\/|-|and|&)? ?write|\br\/?w\b/i].map((access) =>
      access.test(text),
    );
    Object.assign(said, dataType && { dataType }, byteOrder && { byteOrder });
    if (isOfAll && reads !== writes) said.writable = writes;
    const saysMore = /scal|factor|faktor|divi|multipl|tenth|hundredth|offset|subtract|[x×*/] ?10+\b/i.test(text);
    return saysMore || (!dataType && !byteOrder && BEARS_ON_VALUES.test(text));
  });
  return { said, unread };
}

/** The titles so far. One that names a table starts a new part, and ends what was said within the part before. */
export class Titles {
  private general: Said = {};
  private part?: Said;

  get said(): Said {
    return { ...this.general, ...this.part };
  }

  add(said: Said): void {
    if (said.table) this.part = {};
    Object.assign(this.part ?? this.general, said);
  }
}

export function inWords({ table, dataType, byteOrder, writable }: Said): string {
  const parts = [
    table && `in the ${table} table`,
    dataType && `of the type ${dataType}`,
    byteOrder && (byteOrder === 'little' ? 'little-endian' : `in the order ${byteOrder}`),
    writable !== undefined && (writable ? 'writable' : 'read-only'),
  ];
  return parts.filter(Boolean).join(', ');
}
