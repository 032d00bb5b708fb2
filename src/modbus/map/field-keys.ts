/** Keys of a field that are none of ours, but look like a setting. Ignoring one would give a wrong value in silence. */
import { describe } from '../../common';
import { type RawSettings, Reader } from '../../settings';
import { misnamedKeys } from '../../settings/misnamed';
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

const ALIASES = Object.fromEntries(Object.entries(OTHER_NAMES).map(([key, names]) => [key, names.split(' ')]));

const TYPE_NAME =
  /^"(u?[dls]?int|u?[dq]?word|u?short|u?long|float|double|l?real|string|ascii|bool|[uisf]\d)[\w ]{0,4}"$/i;
/** Without these, the value is right all the same. */
const HARMLESS = new Set(['name', 'unit', 'writable', 'labels', 'trim']);

const NOTES: readonly string[] = ['description', 'deviceClass', 'stateClass'];

/** As in type: 'temperature', label: 'Voltage', format: '0.0' or order: 3. */
function isFlowsOwn(key: string, meant: string, value: unknown): boolean {
  if (meant === 'labels') return typeof value === 'string' && !value.includes('=');
  if (meant === 'byteOrder') return key === 'order' && typeof value === 'number';
  return meant === 'dataType' && /^(type|format)$/i.test(key) && !TYPE_NAME.test(describe(value));
}

function agrees(value: unknown, actual: unknown): boolean {
  if (typeof actual !== 'string' && typeof actual !== 'number') return value === false;
  const reader = new Reader({ value });
  reader.choice('value', [actual]);
  return reader.sound('value') || value === false || (actual === 'ABCD' && /^(big|be$|none)/i.test(String(value)));
}

/** A key that says what the field does anyway gets a warning, and one that says something else is refused. */
export function checkFieldKeys(reader: Reader, raw: RawSettings, field: Field, unitid?: number): void {
  const misnamed = misnamedKeys(raw, FIELD_KEYS, ALIASES).filter(({ meant }) => !NOTES.includes(meant));
  if (typeof raw.unit === 'number') misnamed.push({ key: 'unit', meant: 'unitid' });
  for (const key of ['unitid', 'fc']) if (reader.has(key)) misnamed.push({ key, meant: key });
  for (const { key, meant } of misnamed) {
    const value = raw[key];
    if (isFlowsOwn(key, meant, value)) continue;

    const actual: RawSettings = { ...field, unitid, fc: READ_CODE[field.table] };
    const remedy =
      meant === 'unitid' || meant === 'fc'
        ? `Set ${meant} on the request or the node.`
        : `Use ${meant}${/^divi/i.test(key) ? ', which multiplies' : ''}.`;
    const message = `${describe(key)} is ${describe(value)}, but a field has no such setting. ${remedy}`;
    if (HARMLESS.has(meant) || agrees(value, actual[meant])) reader.warn(key, 'UNKNOWN_KEY', message);
    else reader.refuse(key, 'INVALID', message);
  }
}
