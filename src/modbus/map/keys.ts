/** The keys of a field, declared once. The parser, the form's table, the export and the manual's table follow this list. */
import { BYTE_ORDERS, DATA_TYPES } from '../pdu/format';

export const TABLES = ['holding', 'input', 'coil', 'discrete'] as const;
export type Table = (typeof TABLES)[number];

export interface KeyDeclaration {
  /** A `note` is free text that only describes the field. A `text` has a syntax or a rule of its own. */
  kind: 'flag' | 'number' | 'choice' | 'text' | 'note';
  /** What a field without the key has. */
  fallback?: boolean | number;
  choices?: readonly string[];
  /** Has a column in the form's table. The other keys are in a row's drawer. */
  column?: boolean;
  /** A read gives the same value whatever this key says, so a misspelling of it is only warned of. */
  sameValue?: boolean;
  /** Other programs' names for it, in lower case. */
  otherNames?: string;
  /** Shown in its empty input. */
  example?: string;
}

const DECLARED = {
  name: { kind: 'text', column: true, sameValue: true },
  table: { kind: 'choice', choices: TABLES, column: true, otherNames: 'registertype inputtype' },
  address: { kind: 'number', column: true, otherNames: 'addr adress register reg start startaddress' },
  dataType: { kind: 'choice', choices: DATA_TYPES, column: true, otherNames: 'type format valuetype datatyp' },
  byteOrder: {
    kind: 'choice',
    choices: BYTE_ORDERS,
    column: true,
    otherNames: 'order endian endianness wordorder swap wordswap byteswap swapwords swapbytes littleendian',
  },
  quantity: { kind: 'number', otherNames: 'length len count size registers words qty' },
  bits: { kind: 'text', example: '3, or 4-7', otherNames: 'bit mask bitmask' },
  scale: {
    kind: 'number',
    fallback: 1,
    column: true,
    example: '× 1',
    otherNames: 'factor multiplier multiply gain scaling scalefactor divisor divider divide',
  },
  scaleBy: { kind: 'text', otherNames: 'sf' },
  offset: { kind: 'number', fallback: 0, example: '+ 0' },
  unit: { kind: 'note', column: true, sameValue: true, otherNames: 'units uom unitofmeasurement' },
  labels: { kind: 'text', example: '0=Off; 1=On', otherNames: 'enum states' },
  invalid: { kind: 'text', example: '0x8000', otherNames: 'nanvalue' },
  trim: { kind: 'flag', fallback: false },
  writable: { kind: 'flag', fallback: false, sameValue: true, otherNames: 'writeable' },
  min: { kind: 'number', sameValue: true, otherNames: 'minimum minvalue' },
  max: { kind: 'number', sameValue: true, otherNames: 'maximum maxvalue' },
  read: { kind: 'flag', fallback: true, sameValue: true },
  alone: { kind: 'flag', fallback: false },
  signMagnitude: { kind: 'flag', fallback: false },
  wide: { kind: 'flag', fallback: false },
  sync: { kind: 'text', sameValue: true },
  description: { kind: 'note', sameValue: true },
  deviceClass: { kind: 'note', sameValue: true },
  stateClass: { kind: 'note', sameValue: true },
} as const satisfies Record<string, KeyDeclaration>;

export type FieldKey = keyof typeof DECLARED;
export type KeyOfKind<Kind> = { [K in FieldKey]: (typeof DECLARED)[K]['kind'] extends Kind ? K : never }[FieldKey];

export const KEYS: Readonly<Record<FieldKey, KeyDeclaration>> = DECLARED;
/** In the order of an exported table. */
export const FIELD_KEYS = Object.keys(KEYS) as FieldKey[];

export const keysOfKind = <Kind extends KeyDeclaration['kind']>(kind: Kind): KeyOfKind<Kind>[] =>
  FIELD_KEYS.filter((key): key is KeyOfKind<Kind> => KEYS[key].kind === kind);
