/** The YAML of Home Assistant's Modbus integration: a whole configuration, a hub, or a bare list of entities. */
import { describe } from '../../../common';
import { holdsBits } from '../field';
import { type Draft, type Drafts, type Note, skip } from './drafts';
import { formatOf } from './format';
import { textAt, type Tree } from './tree';
import { readOrder, readTableName, readType } from './words';

const SECTIONS = ['sensors', 'binary_sensors', 'switches', 'lights', 'fans', 'covers', 'climates'];
const words = (text: string) => new Set(text.split(' '));
/** Keys that decide a value. */
const NEEDED = words(
  'name address input_type write_type data_type count swap scale offset nan_value structure virtual_count slave_count command_on command_off',
);
const LIMITS = words('min_value max_value zero_suppress');
const OTHERS = words(
  'slave device_address unique_id scan_interval precision unit_of_measurement device_class state_class lazy_error_count icon verify',
);

function checkKeys(entity: Tree, note: Note): void {
  if (!entity.map)
    skip(`It is ${entity.elsewhere ? `kept in another file, as ${describe(entity.elsewhere)}` : 'no entity'}.`);
  if (entity.twice) skip(`It has ${describe(entity.twice)} twice.`);
  for (const [key, value] of entity.map) {
    if ((NEEDED.has(key) || key === '<<') && value.elsewhere) {
      skip(`Its ${key} is ${describe(value.elsewhere)}, which is kept in another file. Put the value in its place.`);
    }
    if (NEEDED.has(key) && value.text === undefined) skip(`Its ${key} is empty, or not a single value.`);
    if (LIMITS.has(key)) note(`A field has no ${key}, so its value comes as it is read.`);
    else if (!NEEDED.has(key) && !OTHERS.has(key))
      skip(`It has ${describe(key)}, which is no key of Home Assistant's that is known.`);
  }
}

function readValue(text: (key: string) => string | undefined, note: Note) {
  const written = text('data_type') ?? 'int16';
  const type =
    readType(written) ??
    skip(`The data_type ${describe(written)} is not supported. Give one such as int16 or float32.`);
  const swap = text('swap') ?? 'none';
  const byteOrder = readOrder(swap) ?? skip(`The swap ${describe(swap)} is not byte, word or word_byte.`);
  if (type.kind === 'string' && swap.startsWith('word')) skip('Text with its registers in reverse is not supported.');
  const format = formatOf(type, written, { registers: Number(text('count')) || undefined }, note);
  if (type.kind === 'string') return { ...format, byteOrder };
  return { ...format, byteOrder, scale: text('scale'), offset: text('offset'), invalid: text('nan_value') };
}

function readEntity(entity: Tree, section: string, note: Note): Draft {
  if (section === 'covers' || section === 'climates')
    skip(`An entity of ${section} is not one value. Add its registers as fields.`);
  checkKeys(entity, note);
  const text = (key: string) => textAt(entity, key);
  const switches =
    ['switches', 'lights', 'fans'].includes(section) ||
    ['write_type', 'command_on', 'verify'].some((key) => entity.map?.has(key));
  const named = text(switches ? 'write_type' : 'input_type') ?? (section === 'binary_sensors' ? 'coil' : 'holding');
  const table =
    readTableName(named.replace(/s$/, '')) ??
    skip(`The table ${describe(named)} is not holding, input, coil or discrete_input.`);
  const field = {
    name: text('name'),
    table,
    address: text('address'),
    writable: switches,
    deviceClass: text('device_class'),
  };
  if (holdsBits(table)) return { field };
  if (section === 'binary_sensors') return { field: { ...field, bits: '0' } };
  if (switches)
    return { field: { ...field, labels: { [text('command_off') ?? 0]: 'off', [text('command_on') ?? 1]: 'on' } } };
  return {
    field: { ...field, ...readValue(text, note), unit: text('unit_of_measurement'), stateClass: text('state_class') },
  };
}

function addEntity(entity: Tree, section: string, drafts: Drafts): void {
  let first: Draft['field'] | undefined;
  drafts.add(entity.line, (note) => {
    const draft = readEntity(entity, section, note);
    const unit = entity.map?.get('device_address') ?? entity.map?.get('slave');
    drafts.requireUnit(unit?.text ?? unit?.elsewhere);
    first = draft.field;
    return draft;
  });
  // These many more values of the same kind follow it.
  const more = Number(textAt(entity, 'virtual_count') ?? textAt(entity, 'slave_count'));
  for (let index = 1; first && index <= more; index++) {
    const step = Number(first.quantity ?? Number(/\d+/.exec(String(first.dataType))?.[0] ?? 16) / 16);
    const field = { ...first, name: `${String(first.name)} ${index}`, address: Number(first.address) + index * step };
    drafts.add(entity.line, () => ({ field }));
  }
}

function walk(tree: Tree, drafts: Drafts): void {
  const items = tree.list ?? [];
  const isBareList = items.some((item) => item.map?.has('address'));
  for (const item of items) {
    if (isBareList) addEntity(item, 'sensors', drafts);
    else walk(item, drafts);
  }
  if (tree.twice && (SECTIONS.includes(tree.twice) || tree.twice === 'modbus')) {
    drafts.skip(tree.line, `It has ${describe(tree.twice)} twice, and only the last is read. Join them.`);
  }
  const modbus = tree.map?.get('modbus');
  for (const [key, value] of modbus ? [['modbus', modbus] as const] : (tree.map ?? [])) {
    if (value.elsewhere && (SECTIONS.includes(key) || key === 'modbus')) {
      drafts.skip(value.line, `Its ${key} is ${describe(value.elsewhere)}. Import that file.`);
    } else if (SECTIONS.includes(key) && value.list) for (const entity of value.list) addEntity(entity, key, drafts);
    else walk(value, drafts);
  }
}

export function readHomeAssistant(tree: Tree, drafts: Drafts): void {
  if (tree.map?.has('address')) addEntity(tree, 'sensors', drafts);
  else walk(tree, drafts);
}
