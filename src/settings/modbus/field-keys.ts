/** Keys of a field that are none of ours, but look like a setting. Ignoring one would give a wrong value in silence. */
import { describe } from '../../common';
import { type RawSettings, Reader } from '..';
import { FIELD_KEYS, type Field, type FieldKey, READ_CODE } from './field';

const OTHER_NAMES: Partial<Record<FieldKey | 'unitid' | 'fc', string>> = {
  address: 'addr adress register reg start startaddress',
  dataType: 'type format valuetype datatyp',
  byteOrder: 'order endian endianness wordorder swap wordswap byteswap swapwords swapbytes littleendian',
  quantity: 'length len count size registers words qty',
  scale: 'factor multiplier multiply gain scaling scalefactor divisor divider divide',
  scaleBy: 'sf',
  bits: 'bit mask bitmask',
  labels: 'enum states',
  invalid: 'nanvalue',
  unit: 'units uom unitofmeasurement',
  writable: 'writeable',
  table: 'registertype inputtype',
  unitid: 'unitid slave slaveid',
  fc: 'fc functioncode',
};

const spelling = (key: string) => key.toLowerCase().replace(/[\s_-]/g, '');
const OURS = new Set<string>(FIELD_KEYS);
const MEANT = new Map([
  ...FIELD_KEYS.slice(0, -3).map((key) => [spelling(key), key] as const),
  ...Object.entries(OTHER_NAMES).flatMap(([key, names]) => names.split(' ').map((name) => [name, key] as const)),
]);

const TYPE_NAME = /int|float|double|real|word|short|long|string|ascii|bool|^[uisf]\d+$/i;
/** Without these, the value is right all the same. */
const HARMLESS = new Set(['name', 'unit', 'writable', 'labels', 'trim']);

function agrees(value: unknown, actual: unknown): boolean {
  if (typeof actual !== 'string' && typeof actual !== 'number') return value === false;
  const reader = new Reader({ value });
  reader.choice('value', [actual]);
  return reader.sound('value') || value === false || (actual === 'ABCD' && /^(big|be$|none)/i.test(String(value)));
}

/** A key that says what the field does anyway gets a warning, and one that says something else is refused. */
export function checkFieldKeys(reader: Reader, raw: RawSettings, field: Field, unitid?: number): void {
  for (const [key, value] of Object.entries(raw)) {
    const isUnitId = key === 'unit' && typeof value === 'number';
    const meant = isUnitId ? 'unitid' : OURS.has(key) ? undefined : MEANT.get(spelling(key));
    if (!meant || !reader.has(key)) continue;
    // As in type: 'temperature', which is the flow's own.
    if (meant === 'dataType' && spelling(key) !== 'datatype' && !TYPE_NAME.test(describe(value))) continue;

    const actual: RawSettings = { ...field, unitid, fc: READ_CODE[field.table] };
    const remedy =
      meant === 'unitid' || meant === 'fc'
        ? `Set ${meant} on the request or the node.`
        : `Use ${meant}${/^divi/i.test(key) ? ', which multiplies' : ''}.`;
    const message = `${describe(key)} is ${describe(value)}, but a field has no such setting. ${remedy}`;
    // Beside our own key, it is a note of the flow's, such as the manual's number for the address.
    const isSettled = HARMLESS.has(meant) || (meant !== 'unitid' && meant !== 'fc' && reader.has(meant));
    if (isSettled || agrees(value, actual[meant])) reader.warn(key, 'UNKNOWN_KEY', message);
    else reader.refuse(key, 'INVALID', message);
  }
}
