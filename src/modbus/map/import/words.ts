/** The words that tables use for types, byte orders, tables and access. */
import type { Table } from '../field';
import { BYTE_ORDERS, type ByteOrder } from '../../pdu/format';
import { keyOf } from './columns';

export interface TypeName {
  kind: 'uint' | 'int' | 'float' | 'string' | 'bool';
  /** In bits, if the name says it. */
  width?: number;
  byteOrder?: ByteOrder;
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
  string: 'string str ascii text char utf zeichenkette',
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
export const readOrder = (text: string): ByteOrder | undefined =>
  BYTE_ORDERS.find((order) => order.toLowerCase() === keyOf(text)) ?? orderNamed(keyOf(text));

function plainType(key: string): TypeName | undefined {
  const [fixed, size] = fixedOf(key)?.split(' ') ?? [];
  if (fixed) return { kind: fixed as TypeName['kind'], width: Number(size) };
  const [, before, digits, after] = /^(\D*)(\d*)(?:bit(?:s(?!i))?)?(\D*)$/.exec(key) ?? [];
  if (before === undefined) return undefined;
  const word = before + (after === 't' ? '' : after);
  // As in "16 bit" or "4bit".
  if (!word && digits && key.includes('bit')) return { kind: digits === '1' ? 'bool' : 'uint', width: Number(digits) };
  const kind = kindOf(word);
  if (!kind || (!digits && word.length === 1)) return undefined;
  // The 16 of "string16" counts bytes in some manuals and registers in others.
  return { kind, width: digits && kind !== 'string' ? Number(digits) : undefined };
}

export function readType(text: string): TypeName | undefined {
  const key = keyOf(text.slice(0, 60)).replace('754', '');
  const [, stem, suffix] = /^(.+?)(be|le|sw|sb|abcd|cdab|badc|dcba)$/.exec(key) ?? [];
  const ordered = stem ? plainType(stem) : undefined;
  return plainType(key) ?? (ordered && { ...ordered, byteOrder: readOrder(suffix) });
}

const tableNamed = lookUp<Table>({
  holding: 'holding holdingregister holdingregisters hr 4x halteregister',
  input: 'input inputregister inputregisters ir 3x eingangsregister',
  coil: 'coil coils 0x spule spulen',
  discrete: 'discrete discreteinput discreteinputs di 1x inputstatus diskretereingang',
});
export const readTableName = (text: string): Table | undefined => tableNamed(keyOf(text));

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
  both: 'rw wr readwrite yes y true 1 lesenschreiben ls ja wahr',
  write: 'w wo write writeonly schreiben nurschreiben',
});
export const readAccess = (text: string) => accessNamed(keyOf(text));
