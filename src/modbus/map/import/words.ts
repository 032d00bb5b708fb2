/** The words that tables use for types, byte orders, tables and access. */
import type { Table } from '../field';
import { BYTE_ORDERS, type ByteOrder } from '../../pdu/format';
import { keyOf, wordsOf } from './columns';

export interface TypeName {
  kind: 'uint' | 'int' | 'float' | 'bcd' | 'string' | 'bool';
  /** In bits, if the name says it. */
  width?: number;
  byteOrder?: ByteOrder;
  /** As in "uint8 (high byte)". */
  bits?: string;
  /** Of a text, as in `string[6]`: bytes for some makers, and registers for others. */
  count?: number;
  countsBytes?: boolean;
  signMagnitude?: boolean;
}

function lookUp<T extends string>(table: Record<T, string>): (key: string) => T | undefined {
  const entries = Object.entries<string>(table).flatMap(([value, keys]) =>
    keys.split(' ').map((key) => [key, value as T] as const),
  );
  const values = new Map(entries);
  return (key) => values.get(key);
}

const kindOf = lookUp({
  uint: 'u ui uint unsigned unsignedint unsignedinteger uinteger enum acc flags bitfield bitmask bitmap hex vorzeichenlos ohnevorzeichen',
  int: 's i int sint integer signed signedint signedinteger ganzzahl mitvorzeichen vorzeichenbehaftet',
  float: 'f fp float real ieee floatieee ieeefloat floatingpoint gleitkomma fliesskomma gleitkommazahl fliesskommazahl',
  bcd: 'bcd packedbcd',
  string: 'string str ascii text char zeichenkette',
  bool: 'bool boolean bit flag binary',
});

const fixedOf = lookUp({
  'uint 8': 'byte ubyte uchar usint',
  'uint 16': 'ushort unsignedshort word uword wort',
  'int 16': 'short signedshort sword sunssf',
  'uint 32': 'ulong unsignedlong dword udword udint doppelwort',
  'int 32': 'long signedlong sdword dint',
  'uint 64': 'qword uqword ulint lword ulonglong',
  'int 64': 'sqword lint longlong',
  'float 32': 'single',
  'float 64': 'double lreal',
});

const orderNamed = lookUp({
  ABCD: 'be big bigendian highwordfirst msw mswfirst none',
  CDAB: 'sw wordswap wordswapped swapwords lowwordfirst lsw lswfirst word',
  BADC: 'sb byteswap byteswapped swapbytes byte',
  DCBA: 'le wordbyte',
});

/** Not "little-endian": manuals say that of both CDAB and DCBA. */
export function readOrder(text: string): ByteOrder | undefined {
  const order = orderNamed(keyOf(text)) ?? orderIn(text);
  return order === 'little' ? undefined : order;
}

/** The order that a sentence names, if it names only one. */
export function orderIn(text: string): ByteOrder | 'little' | undefined {
  const words = ` ${wordsOf(text.slice(0, 300)).join(' ')} `;
  const spelt = BYTE_ORDERS.filter((order) => words.includes(` ${order.toLowerCase()} `));
  if (spelt.length > 0) return spelt.length === 1 ? spelt[0] : undefined;
  if (/ (not?|unless|except) /.test(words)) return undefined;
  const swaps = (part: string) =>
    new RegExp(` ((low|lower|least significant) ${part} first|${part}s? swap(ped)?|swapped ${part}s) `).test(words);
  const [wordsSwapped, bytesSwapped] = [swaps('word') || words.includes(' lsw first '), swaps('byte')];
  if (wordsSwapped) return bytesSwapped ? 'DCBA' : 'CDAB';
  if (/ (little ?endian|low byte first|lsb first) /.test(words)) return 'little';
  if (bytesSwapped) return 'BADC';
  return / (big ?endian|(high|most significant) word first|msw first) /.test(words) ? 'ABCD' : undefined;
}

/** A byte's name as its bits, and a range of bits as a field writes it. */
export function bitsIn(text: string): string {
  const [, half] = /^(h|hi|high|upper|msb|l|lo|low|lower|lsb)(byte|8bits?)?$/.exec(keyOf(text)) ?? [];
  if (half) return /^[hum]/.test(half) ? '8-15' : '0-7';
  return text.replace(/\b(bits?|[bd])\s*(?=\d)/gi, '').replace(/\s*[~:]\s*/, '-');
}

const PAIR = /(?:^|[\s;,/|])(-?\d+|0x[\da-f]+)\s*[=:]/i;

/** `0=Off; 1=On`, or `0: Off 1: On`. A range such as `0~100` has none. */
export function labelsIn(text: string): Record<string, string> | undefined {
  const [before, ...parts] = text.split(PAIR);
  const pairs = parts.flatMap((raw, at) => (at % 2 ? [] : [[raw, parts[at + 1].trim().replace(/\s?[;,/|]$/, '')]]));
  // "1 = 0.1 V" is a scale.
  if (before || pairs.length === 0 || (pairs.length === 1 && /^\d/.test(pairs[0][1]))) return undefined;
  const labels = Object.fromEntries(pairs) as Record<string, string>;
  return Object.keys(labels).length === pairs.length ? labels : undefined;
}

function plainType(key: string): TypeName | undefined {
  const [fixed, size] = fixedOf(key)?.split(' ') ?? [];
  if (fixed) return { kind: fixed as TypeName['kind'], width: Number(size) };
  const [, before, digits, after] = /^(\D*)(\d*)(?:bit(?:s(?!i))?)?(\D*)$/.exec(key) ?? [];
  if (before === undefined) return undefined;
  const word = before + (after === 't' ? '' : after);
  // As in "16 bit" or "4bit".
  if (!word && digits && key.includes('bit')) return { kind: digits === '1' ? 'bool' : 'uint', width: Number(digits) };
  const kind = key === 'utf8' ? 'string' : kindOf(word);
  if (!kind || (!digits && word.length === 1)) return undefined;
  const number = digits && key !== 'utf8' ? Number(digits) : undefined;
  if (kind !== 'string') return { kind, width: number };
  return { kind, count: key.includes('bit') ? undefined : number, countsBytes: word === 'char' || undefined };
}

function orderedType(text: string): TypeName | undefined {
  const key = keyOf(text).replace('754', '');
  const [, stem, suffix] = /^(.+?)(be|le|sw|sb|abcd|cdab|badc|dcba)$/.exec(key) ?? [];
  const ordered = stem ? plainType(stem) : undefined;
  return plainType(key) ?? (ordered && { ...ordered, byteOrder: readOrder(suffix) });
}

/** Words beside a type that change nothing, as in `MB_TYPE_INT16` or "unsigned 16-bit value". */
const FILLER = /^(t|dt|mb|modbus|data|type|datatype|values?|numbers?|registers?|reg|wert|zahl)$/;

/** Undefined unless every word is understood, since any other could change the value. */
export function readType(written: string): TypeName | undefined {
  if (written.length > 80) return undefined;
  const [, listed, count, counted] =
    /^(.+?)\s*[[(*×]\s*(\d+)\s*(bytes?|char\w*|words?|reg\w*)?\s*[\])]?$/i.exec(written) ?? [];
  const text = listed ? plainType(keyOf(listed)) : undefined;
  if (text?.kind === 'string')
    return { ...text, count: Number(count), countsBytes: counted ? /^[bc]/i.test(counted) : text.countsBytes };
  // An array, such as uint16[4], or int[16], which is not 16 bits.
  if (text && !counted && (text.width || !/\(/.test(written))) return count === '1' ? text : undefined;

  const essential = (part: string) =>
    wordsOf(part)
      .filter((word) => !FILLER.test(word))
      .join(' ');
  const whole = orderedType(written) ?? orderedType(essential(written));
  if (whole) return whole;
  const [, first, remark = ''] = /^(.+?)\s*[(,;]\s*(.+?)\)?$/s.exec(written) ?? /^(\S+)\s+(.+)$/s.exec(written) ?? [];
  const type = first ? orderedType(essential(first)) : undefined;
  if (!type) return undefined;
  if (/^(2|two)s?complement$/.test(keyOf(remark))) return type.kind === 'int' ? type : undefined;
  if (/^sign(ed|and)?magnitude$/.test(keyOf(remark))) return { ...type, signMagnitude: true };
  if (/^[a-z ]{2,}$/i.test(remark) && /^\d/.test(bitsIn(remark))) return { ...type, bits: bitsIn(remark) };
  const byteOrder = wordsOf(remark).length <= 4 ? orderIn(remark) : undefined;
  return byteOrder && byteOrder !== 'little' ? { ...type, byteOrder } : undefined;
}

const tableNamed = lookUp<Table>({
  holding: 'holding holdingregister holdingregisters hr 4x halteregister',
  input: 'input inputregister inputregisters ir 3x eingangsregister',
  coil: 'coil coils 0x spule spulen',
  discrete: 'discrete discreteinput discreteinputs di 1x inputstatus diskretereingang',
});

const TABLE_PHRASES: Record<Table, RegExp> = {
  holding: / (holding ?reg\w*|halteregister|4x+|(fc|function( code)?) ?(0|0x0)?3h?) /,
  input: / (input ?reg\w*|eingangsregister|3x+|(fc|function( code)?) ?(0|0x0)?4h?) /,
  // A heat pump has coils of another kind.
  coil: /^( \d+)*( modbus| read| output)? coils?( status| registers?| address(es)?| table| read .*| r ?w| 0x+| fc.*)? $| (fc|function code) ?(0|0x0)?1h? /,
  discrete: / (discrete ?inputs?|1x{2,}|(fc|function code) ?(0|0x0)?2h?) /,
};

/** The table that a sentence names, if it names only one. */
export function tableIn(text: string): Table | undefined {
  // "3x230 V" and "4x digital input" are not tables.
  const words = ` ${wordsOf(text.slice(0, 600).replace(/(?<![(]|^)\b[34]x\b|^[34]x (?!reg)/gi, '')).join(' ')} `;
  const tables = (Object.keys(TABLE_PHRASES) as Table[]).filter((table) => TABLE_PHRASES[table].test(words));
  const namesBoth =
    / holding /.test(words) && / input /.test(words) && /(holding|input)( and| or| und)? (holding|input) /.test(words);
  return tables.length === 1 && !namesBoth ? tables[0] : undefined;
}

export function readTableName(text: string): Table | undefined {
  const bare = wordsOf(text.slice(0, 80).replace(/\(.*\)/s, '')).filter((word) => !FILLER.test(word));
  return tableNamed(keyOf(text)) ?? tableNamed(bare.join('')) ?? tableIn(text);
}

/** As in `4`, `0x03`, `03H`, `FC3` or `03/06/16`. */
export function readFunctions(text: string): { table: Table; writable: boolean } | undefined {
  const codes = text.split(/[\s,;/&|+]+/).flatMap((word) => {
    const [, prefix, digits, suffix] = /^(?:fc?)?(0x)?([\da-f]{1,2})(h)?$/i.exec(word) ?? [];
    return /^fc$/i.test(word) ? [] : parseInt(digits, prefix || suffix || /f$/i.test(word) ? 16 : 10);
  });
  const has = (...some: number[]) => some.some((code) => codes.includes(code));
  // 10 is 16 in hexadecimal.
  const [writesRegisters, writesCoils] = [has(6, 10, 16, 23), has(5, 15)];
  if (codes.some(Number.isNaN)) return undefined;
  if (has(3) || writesRegisters) return { table: 'holding', writable: writesRegisters };
  if (has(4)) return { table: 'input', writable: false };
  if (has(1) || writesCoils) return { table: 'coil', writable: writesCoils };
  return has(2) ? { table: 'discrete', writable: false } : undefined;
}

const accessNamed = lookUp({
  read: 'r ro read readonly no n false 0 lesen nurlesen nein falsch',
  both: 'rw wr readwrite readandwrite readwritable yes y x true 1 lesenschreiben ls ja wahr',
  write: 'w wo write writeonly schreiben nurschreiben',
});
/** A remark in brackets is passed over, as in "R/W (installer)". */
export const readAccess = (text: string) =>
  accessNamed(keyOf(text)) ?? accessNamed(keyOf(text.slice(0, 80).replace(/\(.*\)|\b(access|register)\b/gis, '')));
