/** Keys of a field that are none of ours, but look like a setting. Ignoring one would give a wrong value in silence. */
import { describe } from '../../common';
import { type RawSettings, Reader } from '../../settings';
import { misnamedKeys } from '../../settings/misnamed';
import { type Field, READ_CODE } from './field';
import { FIELD_KEYS, KEYS } from './keys';

const ALIASES = {
  ...Object.fromEntries(FIELD_KEYS.map((key) => [key, KEYS[key].otherNames?.split(' ') ?? []])),
  unitid: ['unitid', 'slave', 'slaveid'],
  fc: ['fc', 'functioncode'],
};

const TYPE_NAME =
  /^"(u?[dls]?int|u?[dq]?word|u?short|u?long|float|double|l?real|string|ascii|bool|[uisf]\d)[\w ]{0,4}"$/i;
/** Misspelling these is only warned of: the value is right without them, or saved flows may use the name as their own. */
const HARMLESS = new Set<string>([
  ...FIELD_KEYS.filter((key) => KEYS[key].sameValue || KEYS[key].kind === 'flag'),
  'labels',
]);

const NOTES: readonly string[] = FIELD_KEYS.filter((key) => KEYS[key].kind === 'note' && !KEYS[key].column);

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
