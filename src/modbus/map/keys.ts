/** The keys of a field, declared once. The parser, the form's table, the export and the manual's table follow this list. */
import { BYTE_ORDERS, DATA_TYPES } from '../pdu/format';

export const TABLES = ['holding', 'input', 'coil', 'discrete'] as const;
export type Table = (typeof TABLES)[number];

export interface KeyDeclaration {
  /** A `note` is free text that only describes the field. A `text` has a syntax or a rule of its own. */
  kind: 'flag' | 'number' | 'choice' | 'text' | 'note';
  /** For the manual. */
  meaning: string;
  /** What a field without the key has. */
  fallback?: boolean | number;
  /** The first is the default. */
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
  name: {
    kind: 'text',
    meaning: 'Any text that no other field has',
    column: true,
    sameValue: true,
  },
  table: {
    kind: 'choice',
    meaning: '`holding`, `input`, `coil` or `discrete`',
    choices: TABLES,
    column: true,
    otherNames: 'registertype inputtype',
  },
  address: {
    kind: 'number',
    meaning: 'As on the wire, from 0',
    column: true,
    otherNames: 'addr adress register reg start startaddress',
  },
  dataType: {
    kind: 'choice',
    meaning: 'See [Data types](modbus.md#data-types)',
    choices: DATA_TYPES,
    column: true,
    otherNames: 'type format valuetype datatyp',
  },
  byteOrder: {
    kind: 'choice',
    meaning: 'The order of the bytes on the wire; A is the most significant',
    choices: BYTE_ORDERS,
    column: true,
    otherNames: 'order endian endianness wordorder swap wordswap byteswap swapwords swapbytes littleendian',
  },
  quantity: {
    kind: 'number',
    meaning: 'The registers of a string',
    otherNames: 'length len count size registers words qty',
  },
  bits: {
    kind: 'text',
    meaning: '`3` gives a boolean, `4-7` a number. Bit 0 is the least significant',
    example: '3, or 4-7',
    otherNames: 'bit mask bitmask',
  },
  scale: {
    kind: 'number',
    meaning: 'The value is raw × `scale` + `offset`',
    fallback: 1,
    column: true,
    example: '× 1',
    otherNames: 'factor multiplier multiply gain scaling scalefactor divisor divider divide',
  },
  scaleBy: {
    kind: 'text',
    meaning: 'The name of a field that holds a power of ten, by which `scale` is multiplied',
    otherNames: 'sf',
  },
  offset: {
    kind: 'number',
    meaning: 'Added after scaling',
    fallback: 0,
    example: '+ 0',
  },
  unit: {
    kind: 'note',
    meaning: 'Comes out in `msg.units`',
    column: true,
    sameValue: true,
    otherNames: 'units uom unitofmeasurement',
  },
  labels: {
    kind: 'text',
    meaning: 'Texts by raw value: `0=Off; 1=On`, or an object. An unlisted value stays a number',
    example: '0=Off; 1=On',
    otherNames: 'enum states',
  },
  invalid: {
    kind: 'text',
    meaning: 'Raw bit patterns that give `null`: `0x8000, 0xFFFF`. For a float also `NaN`',
    example: '0x8000',
    otherNames: 'nanvalue',
  },
  trim: {
    kind: 'flag',
    meaning: 'A string ends at its first NUL, and loses its padding of spaces. Imports set it',
    fallback: false,
  },
  writable: {
    kind: 'flag',
    meaning: "May be written by name, and by a slave's master",
    fallback: false,
    sameValue: true,
    otherNames: 'writeable',
  },
  min: {
    kind: 'number',
    meaning: 'A write below this scaled value is refused. A slave answers it with exception 3',
    sameValue: true,
    otherNames: 'minimum minvalue',
  },
  max: {
    kind: 'number',
    meaning: 'The same for a write above this value',
    sameValue: true,
    otherNames: 'maximum maxvalue',
  },
  read: {
    kind: 'flag',
    meaning: '`false`: never polled, as for a command register',
    fallback: true,
    sameValue: true,
  },
  alone: {
    kind: 'flag',
    meaning:
      'Read in a request of its own. A slave gives it only for exactly that request, so it may overlap another field',
    fallback: false,
  },
  signMagnitude: {
    kind: 'flag',
    meaning: 'The top bit of the value, or of its `bits`, is the sign',
    fallback: false,
  },
  wide: {
    kind: 'flag',
    meaning: 'The whole value of 32 or 64 bits is one register, as on Enron and Daniel devices',
    fallback: false,
  },
  sync: {
    kind: 'text',
    meaning: 'Fields of one message that have the same text here leave in one write',
    sameValue: true,
  },
  pollMs: {
    kind: 'number',
    meaning: "For the device node: this field's own period",
    sameValue: true,
  },
  deadband: {
    kind: 'number',
    meaning: 'For the device node: only a greater change from the value last reported is reported',
    sameValue: true,
  },
  description: {
    kind: 'note',
    meaning: 'Changes no value',
    sameValue: true,
  },
  deviceClass: {
    kind: 'note',
    meaning: 'For Home Assistant',
    sameValue: true,
  },
  stateClass: {
    kind: 'note',
    meaning: 'For Home Assistant',
    sameValue: true,
  },
} as const satisfies Record<string, KeyDeclaration>;

export type FieldKey = keyof typeof DECLARED;
export type KeyOfKind<Kind> = { [K in FieldKey]: (typeof DECLARED)[K]['kind'] extends Kind ? K : never }[FieldKey];

export const KEYS: Readonly<Record<FieldKey, KeyDeclaration>> = DECLARED;
/** In the order of an exported table. */
export const FIELD_KEYS = Object.keys(KEYS) as FieldKey[];

export const keysOfKind = <Kind extends KeyDeclaration['kind']>(kind: Kind): KeyOfKind<Kind>[] =>
  FIELD_KEYS.filter((key): key is KeyOfKind<Kind> => KEYS[key].kind === kind);
