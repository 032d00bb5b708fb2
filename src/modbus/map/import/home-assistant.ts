/** The YAML of Home Assistant's Modbus integration: a whole configuration, a hub, or a bare list of entities. */
import { describe } from '../../../common';
import { holdsBits, type Table } from '../field';
import { type Draft, type Drafts, FileProblem, type Note, skip } from './drafts';
import { formatOf } from './format';
import { textAt, type Tree } from './tree';
import type { ImportOptions } from './types';
import { readOrder, readTableName, readType } from './words';

type Field = Draft['field'];

const SWITCHED = ['switches', 'lights', 'fans'];
const SECTIONS = ['sensors', 'binary_sensors', ...SWITCHED, 'covers', 'climates'];
const words = (text: string) => new Set(text.split(' '));
/** Keys that decide a value. */
const NEEDED = words(
  'name address input_type write_type data_type count swap scale offset nan_value structure virtual_count slave_count command_on command_off',
);
const KEPT = words('slave device_address unit_of_measurement device_class state_class verify scan_interval');
const LIMITS = words('min_value max_value zero_suppress precision');
const DROPPED = words('unique_id lazy_error_count icon');

/** Keys that only one kind of entity has. */
const OF_SWITCHES = words('write_type command_on command_off verify');
const OF_SENSORS = words(
  'data_type count swap scale offset nan_value structure precision unit_of_measurement state_class min_value max_value zero_suppress',
);
/** Device classes that no sensor has. */
const BINARY_CLASSES = words(
  'battery_charging cold connectivity door garage_door heat light lock motion moving occupancy opening plug presence problem running safety smoke sound tamper update vibration window',
);

function checkKeys(entity: Tree, note: Note): void {
  if (!entity.map)
    skip(`It is ${entity.elsewhere ? `kept in another file, as ${describe(entity.elsewhere)}` : 'no entity'}.`);
  if (entity.twice) skip(`It has ${describe(entity.twice)} twice.`);
  for (const [key, value] of entity.map) {
    if ((NEEDED.has(key) || key === '<<' || key === 'verify') && value.elsewhere) {
      skip(`Its ${key} is ${describe(value.elsewhere)}, which is kept in another file. Put the value in its place.`);
    }
    if (NEEDED.has(key) && value.text === undefined) skip(`Its ${key} is empty, or not a single value.`);
    if (LIMITS.has(key)) note(`A field has no ${key}, so its value comes as it is read.`);
    else if (DROPPED.has(key)) note(`Its ${key} is not kept.`);
    else if (!NEEDED.has(key) && !KEPT.has(key))
      skip(`It has ${describe(key)}, which is no key of Home Assistant's that is known.`);
  }
}

/** Home Assistant compares the number that it has read with `nan_value` and with its negative, not the bits. */
function invalidOf(written: string | undefined, dataType: string, note: Note): string[] | undefined {
  if (written === undefined) return undefined;
  const [, whole, hex] = /^(?:-?(\d{1,20})(?:\.\d*)?|(?:0x)?([\da-f]{1,16}))$/i.exec(written) ?? [];
  if (!whole && !hex) skip(`Its nan_value ${describe(written)} is not a whole number.`);
  const value = BigInt(whole ?? `0x${hex}`);
  const both = [...new Set([value, -value])];
  const width = Number(dataType.slice(-2));
  if (dataType.startsWith('float')) {
    const isExact = width === 64 || Math.fround(Number(value)) === Number(value);
    return [...(isExact ? both.map((one) => `${one}.0`) : []), 'NaN'];
  }
  const fitting = both.filter((one) => one === BigInt[dataType.startsWith('u') ? 'asUintN' : 'asIntN'](width, one));
  if (fitting.length === 0)
    note(`Its nan_value is no value of its type, so Home Assistant never meets it. It is not kept.`);
  return fitting.map(String);
}

function readValue(text: (key: string) => string | undefined, note: Note): Field {
  const written = text('data_type') ?? 'int16';
  const type =
    readType(written) ??
    skip(`The data_type ${describe(written)} is not supported. Give one such as int16 or float32.`);
  const swap = text('swap') ?? 'none';
  const byteOrder = readOrder(swap) ?? skip(`The swap ${describe(swap)} is not byte, word or word_byte.`);
  if (type.kind === 'string' && swap.startsWith('word')) skip('Text with its registers in reverse is not supported.');
  const format = formatOf(type, written, { registers: Number(text('count')) || undefined }, note);
  if (type.kind === 'string') return { ...format, byteOrder };
  const invalid = invalidOf(text('nan_value'), format.dataType, note);
  return { ...format, byteOrder, scale: text('scale'), offset: text('offset'), invalid };
}

const tableOf = (named: string): Table =>
  readTableName(named.replace(/s$/, '')) ??
  skip(`The table ${describe(named)} is not holding, input, coil or discrete_input.`);

/** A switch is read only through `verify`. Where that looks elsewhere, or for other values, the state is a field of its own. */
function readSwitch(entity: Tree, field: Field, note: Note): Field[] {
  const [written = 'holding', on = '1', off = '0'] = ['write_type', 'command_on', 'command_off'].map((key) =>
    textAt(entity, key),
  );
  const table = tableOf(written);
  if (written.endsWith('s'))
    note(
      `Home Assistant writes it with function code ${holdsBits(table) ? 15 : 16}. Add "fc": 16 to a message that writes it.`,
    );
  const labelsOf = (ons: string[], offs: string[]) =>
    Object.fromEntries([...offs.map((raw) => [Number(raw), 'off']), ...ons.map((raw) => [Number(raw), 'on'])]) as Field;
  const isInverted = Number(on) === 0;
  const labels = !holdsBits(table) ? labelsOf([on], [off]) : isInverted ? labelsOf(['0'], ['1']) : undefined;
  const command = { ...field, table, labels, writable: true };
  const verify = entity.map?.get('verify');
  if (!verify) return [{ ...command, read: false }];

  const states = (key: string, fallback: string) => {
    const given = verify.map?.get(key);
    return (given?.list ?? [given]).map((one) => one?.text ?? fallback);
  };
  for (const [key, { elsewhere }] of verify.map ?? [])
    if (elsewhere && key !== 'delay')
      skip(`The ${key} of its verify is ${describe(elsewhere)}. Put the value in its place.`);
  if (verify.map?.has('delay')) note('The delay of its verify is not kept.');
  const from = tableOf(textAt(verify, 'input_type') ?? written);
  const state = {
    ...field,
    name: `${String(field.name)} state`,
    table: from,
    address: textAt(verify, 'address') ?? field.address,
    labels: holdsBits(from) ? undefined : labelsOf(states('state_on', on), states('state_off', off)),
  };
  const isSame =
    from === table &&
    Number(state.address) === Number(field.address) &&
    JSON.stringify(state.labels) === JSON.stringify(labels);
  if (isSame) return [command];
  note('Its verify reads something else than it writes, so it is two fields: one to write, and its state.');
  return [{ ...command, read: false }, state];
}

function readEntity(entity: Tree, section: string, note: Note): Field[] {
  if (section === 'covers' || section === 'climates')
    skip(`An entity of ${section} is not one value. Add its registers as fields.`);
  const text = (key: string) => textAt(entity, key);
  const seconds = Number(text('scan_interval'));
  const pollMs = seconds > 0 ? Math.round(1000 * seconds) : undefined;
  if (!pollMs && entity.map?.has('scan_interval')) note('Its scan_interval is not kept.');
  const common = { name: text('name'), address: text('address'), deviceClass: text('device_class'), pollMs };
  if (SWITCHED.includes(section)) return readSwitch(entity, common, note);

  const table = tableOf(text('input_type') ?? (section === 'binary_sensors' ? 'coil' : 'holding'));
  let field: Field = { ...common, table };
  if (section === 'binary_sensors' && !holdsBits(table)) field.bits = '0';
  else if (!holdsBits(table))
    field = { ...field, ...readValue(text, note), unit: text('unit_of_measurement'), stateClass: text('state_class') };
  // These many more values of the same kind follow it.
  const more = Number(text('virtual_count') ?? text('slave_count') ?? 0);
  if (!(more >= 0 && more <= 2000)) skip('Its virtual_count is not a number up to 2000.');
  const step = Number(field.quantity ?? Number(/\d+/.exec(String(field.dataType))?.[0] ?? 16) / 16);
  return Array.from({ length: more + 1 }, (_, index) =>
    index === 0 ? field : { ...field, name: `${common.name} ${index}`, address: Number(common.address) + index * step },
  );
}

/** The section that an entity's own keys show it to be from. */
function sectionShown(entity: Tree): string | undefined {
  const keys = [...(entity.map?.keys() ?? [])];
  if (keys.some((key) => OF_SWITCHES.has(key))) return 'switches';
  if (keys.some((key) => OF_SENSORS.has(key))) return 'sensors';
  const isBit = /^(coil|discrete_input)$/.test(textAt(entity, 'input_type') ?? '');
  return isBit || BINARY_CLASSES.has(textAt(entity, 'device_class') ?? '') ? 'binary_sensors' : undefined;
}

export function readHomeAssistant(root: Tree, options: ImportOptions, drafts: Drafts): void {
  function add(entity: Tree, section: () => string, hub?: string): void {
    drafts.addAll(entity.line, (note) => {
      checkKeys(entity, note);
      const fields = readEntity(entity, section(), note);
      const unit = entity.map?.get('slave') ?? entity.map?.get('device_address');
      drafts.requireDevice(unit?.text ?? unit?.elsewhere ?? '1', hub);
      return fields;
    });
  }

  /** The same keys are a holding register under `sensors`, and a coil under `binary_sensors`. */
  function addBare(entities: Tree[]): void {
    const shown = new Set(entities.flatMap((entity) => sectionShown(entity) ?? []));
    const ofList = options.entities ?? (shown.size === 1 ? [...shown][0] : undefined);
    const ask = ({ line }: Tree) => {
      const message = `The entity in line ${line} may be a sensor, a binary sensor or a switch, which are read differently.`;
      throw new FileProblem('AMBIGUOUS', 'entities', message);
    };
    for (const entity of entities) add(entity, () => sectionShown(entity) ?? ofList ?? ask(entity));
  }

  function walk(tree: Tree): void {
    const items = tree.list ?? [];
    if (items.some((item) => item.map?.has('address'))) addBare(items);
    else items.forEach(walk);
    if (tree.twice && (SECTIONS.includes(tree.twice) || tree.twice === 'modbus')) {
      drafts.skip(tree.line, `It has ${describe(tree.twice)} twice, and only the last is read. Join them.`);
    }
    const modbus = tree.map?.get('modbus');
    const name = tree.map?.get('name');
    const hub = name?.text ?? name?.elsewhere ?? (tree === root ? undefined : `line ${tree.line}`);
    for (const [key, value] of modbus ? [['modbus', modbus] as const] : (tree.map ?? [])) {
      if (value.elsewhere && (SECTIONS.includes(key) || key === 'modbus')) {
        drafts.skip(value.line, `Its ${key} is ${describe(value.elsewhere)}. Import that file.`);
      } else if (SECTIONS.includes(key) && value.list) for (const entity of value.list) add(entity, () => key, hub);
      else walk(value);
    }
  }

  if (root.map?.has('address')) addBare([root]);
  else walk(root);
}
