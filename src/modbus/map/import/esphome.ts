/** ESPHome's YAML: the entities of its `modbus_controller` platform. Lambdas are matched against patterns, and never run. */
import { describe } from '../../../common';
import { holdsBits, type Table } from '../field';
import { type Draft, type Drafts, type Note, skip } from './drafts';
import { type Conversion, readFormula } from './formula';
import { tidy } from './scales';
import { textAt, type Tree } from './tree';

type Field = Draft['field'];

const SECTIONS = ['sensor', 'binary_sensor', 'text_sensor', 'number', 'select', 'switch', 'output'];
const TABLES = new Map<string, Table>([
  ['holding', 'holding'],
  ['read', 'input'],
  ['coil', 'coil'],
  ['discrete_input', 'discrete'],
]);
const WIDTHS: Record<string, number> = { '': 16, D: 32, Q: 64 };
/** Filters that choose or smooth readings, and leave their scale alone. */
const SAME_SCALE =
  /^(throttle|heartbeat|debounce|delta|timeout|round|median|quantile|min$|max$|clamp|filter_out|skip_initial|delayed_|settle|\w+_average$)/;

const entitiesOf = (section: Tree | undefined) => section?.list ?? (section?.map ? [section] : []);
const isOurs = (entity: Tree) => textAt(entity, 'platform') === 'modbus_controller';

export const isEspHome = (root: Tree): boolean =>
  ['esphome', 'modbus_controller'].some((key) => root.map?.has(key)) ||
  [root, ...SECTIONS.map((key) => root.map?.get(key))].some((section) => entitiesOf(section).some(isOurs));

/** One entity's keys, with the file's substitutions made. It knows which were never asked for. */
class Entity {
  private readonly asked = new Set(['platform', 'id']);

  constructor(
    private readonly tree: Tree,
    readonly substitute: (text: string) => string,
    readonly note: Note,
  ) {
    if (tree.twice) skip(`It has ${describe(tree.twice)} twice.`);
    if (tree.map?.has('<<')) skip('It takes keys from another file. Put them in its place.');
  }

  get unasked(): string[] {
    return [...(this.tree.map?.keys() ?? [])].filter((key) => !this.asked.has(key));
  }

  node(key: string): Tree | undefined {
    this.asked.add(key);
    const node = this.tree.map?.get(key);
    if (node?.elsewhere)
      skip(`Its ${key} is ${describe(node.elsewhere)}, which is kept in another file. Put the value in its place.`);
    return node;
  }

  text(key: string): string | undefined {
    const text = this.node(key)?.text;
    return text && this.substitute(text);
  }

  number(key: string, text = this.text(key)): number | undefined {
    if (text === undefined) return undefined;
    return Number.isFinite(Number(text)) ? Number(text) : skip(`Its ${key} ${describe(text)} is not a number.`);
  }
}

/** `return x * 0.1f;` and the like. */
function linearOf(lambda: string): Conversion | undefined {
  const code = lambda
    .slice(0, 1000)
    .replace(/\/\/.*/g, '')
    .trim();
  const [, formula] = /^return\b([^;]*);$/.exec(code) ?? [];
  const conversion = formula && readFormula(formula.replace(/(\d)\.?f\b/g, '$1'));
  return conversion && !conversion.bits && !conversion.factorAt ? conversion : undefined;
}

const unread = (what: string) =>
  skip(`Its ${what} is more than a scale and an offset, and is never run. Work it out in the flow.`);

const then = (first: Conversion, { scale, offset }: Conversion) => ({
  scale: tidy(first.scale * scale),
  offset: tidy(first.offset * scale + offset),
});

/** `isNumber`: a filter may scale it. */
function filtered(entity: Entity, from: Conversion, isNumber: boolean): Conversion {
  return entitiesOf(entity.node('filters')).reduce((conversion, filter) => {
    const [name, value] = [...(filter.map ?? [])][0] ?? [filter.text ?? filter.elsewhere ?? ''];
    if (SAME_SCALE.test(name)) {
      entity.note(`Its filter ${name} is not kept, so its value comes as it is read.`);
      return conversion;
    }
    const text = entity.substitute(value?.text ?? '?');
    if (isNumber && name === 'multiply') return then(conversion, { scale: entity.number(name, text) ?? 1, offset: 0 });
    if (isNumber && name === 'offset') return then(conversion, { scale: 1, offset: entity.number(name, text) ?? 0 });
    return then(conversion, (isNumber && name === 'lambda' && linearOf(text)) || unread(`filter ${describe(name)}`));
  }, from);
}

/** The bits of a `bitmask`, if it leaves any of `width` out. */
function maskOf(entity: Entity, width: number): { low: number; high: number } | undefined {
  const mask = BigInt.asUintN(width, BigInt(Math.trunc(entity.number('bitmask') ?? -1)));
  // ESPHome applies no mask to 64 bits.
  if (width > 32 || mask === BigInt.asUintN(width, -1n)) return undefined;
  const [, ones, zeros] = /^(1+)(0*)$/.exec(mask.toString(2)) ?? skip('Its bitmask is not one run of bits. Split it.');
  return { low: zeros.length, high: zeros.length + ones.length - 1 };
}

function readFormat(entity: Entity): Field {
  const written = entity.text('value_type') ?? 'U_WORD';
  const [, sign, size, reversed] =
    /^(?:([US])_([DQ]?)WORD|FP32)(_R)?$/.exec(written) ?? skip(`The value_type ${describe(written)} is not supported.`);
  const width = sign ? WIDTHS[size] : 32;
  const mask = maskOf(entity, width);
  // What a mask leaves of a signed value has no sign.
  const kind = !sign ? 'float' : sign === 'S' && !mask ? 'int' : 'uint';
  if ((entity.number('response_size') || width / 8) !== width / 8)
    skip('Its response_size is not that of its type, so the device answers in a way of its own.');
  return { dataType: kind + width, byteOrder: reversed ? 'CDAB' : 'ABCD', bits: mask && `${mask.low}-${mask.high}` };
}

function readNumber(entity: Entity, section: string): Field {
  const format = readFormat(entity);
  const [lambda, writeLambda] = [entity.text('lambda'), entity.text('write_lambda')];
  // `multiply` is for the way to the device.
  const plain = { scale: tidy(1 / (entity.number('multiply') ?? 1)), offset: 0 };
  const described = { unit: entity.text('unit_of_measurement'), stateClass: entity.text('state_class') };
  if (section === 'output')
    return writeLambda ? unread('write_lambda') : { ...format, ...plain, writable: true, read: false };
  const { scale, offset } = filtered(entity, lambda ? then(plain, linearOf(lambda) ?? unread('lambda')) : plain, true);
  if (section === 'sensor') return { ...format, ...described, scale, offset };

  const written = writeLambda ? linearOf(writeLambda) : { scale: 1 / plain.scale, offset: 0 };
  const roundTrip = written && then({ scale, offset }, written);
  const writable = !!roundTrip && Math.abs(roundTrip.scale - 1) < 1e-9 && Math.abs(roundTrip.offset) < 1e-9;
  if (!writable) entity.note('It is written otherwise than it is read, so it is not writable here.');
  return {
    ...format,
    ...described,
    scale,
    offset,
    writable,
    min: entity.number('min_value'),
    max: entity.number('max_value'),
  };
}

function readText(entity: Entity): Field {
  const [bytes = 2, encoding = 'ANSI'] = [entity.number('response_size'), entity.text('raw_encode')];
  const quantity = Math.ceil(bytes / 2);
  if (/^(ANSI|NONE)$/i.test(encoding)) return { dataType: 'string', quantity, trim: true };
  if (bytes % 2 || quantity > 4)
    skip(`It is ${bytes} bytes as ${describe(encoding)}, which no number holds. Split it.`);
  entity.note(`It is text of the kind ${describe(encoding)} in ESPHome, and an unsigned number here.`);
  return { dataType: `uint${16 * quantity}` };
}

/** A binary sensor or a switch in a register: on while any bit of its mask is set. */
function readState(entity: Entity, isSwitch: boolean): Field {
  const { low, high } = maskOf(entity, 16) ?? { low: 0, high: 15 };
  if (isSwitch && high - low < 15)
    entity.note("ESPHome clears the register's other bits when it switches. Here they are left as they were.");
  if (low === high) return { bits: String(low) };
  entity.note('It is on in ESPHome for any value but 0, and a number here.');
  const labels = { 0: 'off', [2 ** (high - low + 1) - 1]: 'on' };
  return { bits: high - low < 15 ? `${low}-${high}` : undefined, labels: isSwitch ? labels : undefined };
}

function readValue(entity: Entity, section: string, table: Table): Field {
  const isNumber = ['sensor', 'number', 'output'].includes(section);
  if (isNumber && !holdsBits(table)) return readNumber(entity, section);
  if (entity.text('lambda')) unread('lambda');
  if (entity.text('inverted') === 'true') skip('It is inverted, which a field cannot be. Turn it round in the flow.');
  filtered(entity, { scale: 1, offset: 0 }, false);
  const isWritten = ['number', 'select', 'switch', 'output'].includes(section);
  const writable = isWritten && !entity.text('write_lambda');
  if (isWritten && !writable) entity.note('Its write_lambda is never run, so it is not writable here.');
  if (holdsBits(table)) {
    // A sensor masks the byte of eight coils that begins at its address.
    if (isNumber && entity.node('bitmask')) skip('It is a number made of several coils. Add each as a field.');
    entity.node('bitmask');
    return { writable, read: section !== 'output' };
  }
  if (section === 'text_sensor') return readText(entity);
  if (section !== 'select') return { ...readState(entity, isWritten), writable };
  const options = [...(entity.node('optionsmap')?.map ?? [])];
  const labels = options.map(([label, { text = '?' }]) => [
    entity.number('option', entity.substitute(text)),
    entity.substitute(label),
  ]);
  return { ...readFormat(entity), labels: Object.fromEntries(labels) as unknown, writable };
}

function readEntity(entity: Entity, section: string): Field {
  if (entity.node('custom_command') ?? entity.node('custom_pdu'))
    skip('It sends a command of its own, and has no address.');
  const named = entity.text('register_type') ?? 'holding';
  const table =
    TABLES.get(named) ?? skip(`The register_type ${describe(named)} is not holding, read, coil or discrete_input.`);
  const start = entity.number('address') ?? skip('It has no address.');
  // An offset counts coils, or the bytes of registers.
  const offset = entity.number('byte_offset') ?? entity.number('offset') ?? 0;
  if (offset && section === 'output' && !holdsBits(table))
    skip('ESPHome has changed what the offset of an output counts. Give the address itself.');
  if (!holdsBits(table) && offset % 2)
    skip(`Its offset of ${offset} bytes is in the middle of a register. Give a bitmask.`);
  if (entity.text('use_write_multiple') === 'true')
    entity.note('ESPHome writes it with function code 15 or 16. Add "fc": 16 to a message that writes it.');
  const field = {
    name: entity.text('name') ?? entity.text('id'),
    table,
    address: start + (holdsBits(table) ? offset : offset / 2),
    deviceClass: entity.text('device_class'),
    ...readValue(entity, section, table),
  };
  for (const key of entity.unasked) entity.note(`Its ${key.slice(0, 40)} is not kept.`);
  return field;
}

/** The section that an entity of a bare list is from, by the keys that only that kind has. */
function sectionShown({ map }: Tree): string {
  const has = (...keys: string[]) => keys.some((key) => map?.has(key));
  if (has('optionsmap')) return 'select';
  if (has('raw_encode')) return 'text_sensor';
  if (has('min_value', 'max_value', 'step', 'multiply')) return 'number';
  if (has('value_type', 'unit_of_measurement', 'accuracy_decimals')) return 'sensor';
  return skip('Its kind is not clear. Put the line that names its section, such as "switch:", above the list.');
}

export function readEspHome(root: Tree, drafts: Drafts): void {
  const substitutions = root.map?.get('substitutions');
  const substitute = (text: string) =>
    text
      .slice(0, 2000)
      .replace(
        /\$\{(\w+)\}|\$(\w+)/g,
        (whole, braced?: string, bare?: string) => textAt(substitutions, braced ?? bare ?? '')?.slice(0, 200) ?? whole,
      );
  const controllers = entitiesOf(root.map?.get('modbus_controller'));
  const byId = new Map(controllers.map((controller) => [textAt(controller, 'id'), controller]));

  function add(tree: Tree, section?: string): void {
    if (tree.elsewhere) return drafts.skip(tree.line, `It is kept in another file, as ${describe(tree.elsewhere)}.`);
    if (!isOurs(tree))
      return drafts.note('It is of another platform than modbus_controller, and is left out.', tree.line);
    drafts.add(tree.line, (note) => {
      const entity = new Entity(tree, substitute, note);
      const id = entity.node('modbus_controller_id')?.text;
      const field = readEntity(entity, section ?? sectionShown(tree));
      const controller = id === undefined ? controllers[0] : byId.get(id);
      const [unit, hub] = [textAt(controller, 'address') ?? id, textAt(controller, 'modbus_id')];
      drafts.requireDevice(unit && substitute(unit), hub && substitute(hub));
      return { field };
    });
  }

  if (root.list || isOurs(root)) for (const entity of entitiesOf(root)) add(entity);
  for (const [key, value] of root.map ?? []) {
    if (key === 'packages' || key === '<<' || (value.elsewhere && SECTIONS.includes(key)))
      drafts.skip(value.line, `Its ${key} comes from other files, which are not read. Import each of them.`);
    else if (SECTIONS.includes(key)) for (const entity of entitiesOf(value)) add(entity, key);
  }
  if (root.twice && SECTIONS.includes(root.twice))
    drafts.skip(root.line, `It has ${describe(root.twice)} twice, and only the last is read. Join them.`);
  for (const { line, map } of controllers)
    if (map?.has('server_registers')) drafts.skip(line, 'Its server_registers are lambdas, which are never run.');
}
