/** A SunSpec model as JSON. Its points follow each other, and have sizes but no addresses. */
import { describe } from '../../../common';
import { readAddress } from './address';
import { type Draft, type Drafts, FileProblem, skip } from './drafts';
import { textAt, type Tree } from './tree';
import type { ImportOptions } from './types';

/** Each type's own, and the pattern by which a device says that it has no such value. */
const TYPES = new Map(
  Object.entries({
    int16: ['int16', '0x8000'],
    sunssf: ['int16', '0x8000'],
    int32: ['int32', '0x80000000'],
    int64: ['int64', '0x8000000000000000'],
    ...Object.fromEntries(
      [16, 32, 64].flatMap((width) => [
        ...['uint', 'enum', 'bitfield'].map((kind) => [kind + width, [`uint${width}`, `0x${'F'.repeat(width / 4)}`]]),
        [`acc${width}`, [`uint${width}`, '0']],
      ]) as [string, string[]][],
    ),
    count: ['uint16', '0xFFFF'],
    raw16: ['uint16'],
    ipaddr: ['uint32', '0'],
    float32: ['float32', 'NaN'],
    float64: ['float64', 'NaN'],
    string: ['string'],
  }),
);

const listAt = (tree: Tree, key: string) => tree.map?.get(key)?.list ?? [];

const aboutOf = (tree: Tree) => textAt(tree, 'desc') ?? textAt(tree, 'label');

/** Where the next point is. `lacking` names the count without which that cannot be known. */
interface Position {
  address: number;
  lacking?: string;
}

function sizeOf(point: Tree): number {
  return Number(
    textAt(point, 'size') ?? Number(/\d\d$/.exec(TYPES.get(textAt(point, 'type') ?? '')?.[0] ?? '')?.[0]) / 16,
  );
}

function readPoint(point: Tree, { address, lacking }: Position, nameOf: (name: string) => string): Draft {
  const [name = '', type = '', sf] = ['name', 'type', 'sf'].map((key) => textAt(point, key));
  if (lacking)
    skip(`Its address depends on how often ${describe(lacking)} repeats, which only the device knows. Give the count.`);
  if (Number.isNaN(address)) skip('Its address depends on a size that the model does not give. Add it by hand.');
  if (type === 'pad') skip('It is padding.');
  const [dataType, invalid] = TYPES.get(type) ?? skip(`The type ${describe(type)} is not supported.`);
  const symbols = listAt(point, 'symbols').map((symbol) => [Number(textAt(symbol, 'value')), textAt(symbol, 'name')]);
  return {
    field: {
      name: nameOf(name),
      address,
      dataType,
      invalid,
      ...(type === 'string' && { quantity: sizeOf(point), trim: true }),
      ...(sf && (/^-?\d+$/.test(sf) ? { scale: Number(`1e${sf}`) } : { scaleBy: nameOf(sf) })),
      ...(type.startsWith('enum') && { labels: Object.fromEntries(symbols) as unknown }),
      ...(type.startsWith('acc') && { stateClass: 'total_increasing' }),
      unit: textAt(point, 'units'),
      writable: textAt(point, 'access') === 'RW',
      description: aboutOf(point),
    },
  };
}

/** A bit field also comes whole, for the bits that have no name. */
function addPoint(point: Tree, read: () => Draft['field'], drafts: Drafts): void {
  let whole: Draft['field'] | undefined;
  drafts.add(point.line, () => ({ field: (whole = read()) }));
  if (!whole || !textAt(point, 'type')?.startsWith('bitfield')) return;
  for (const symbol of listAt(point, 'symbols')) {
    const name = `${String(whole.name)}_${textAt(symbol, 'name') ?? ''}`;
    const field = { ...whole, name, bits: textAt(symbol, 'value'), description: aboutOf(symbol) };
    drafts.add(symbol.line, () => ({ field }));
  }
}

const MAX_COUNT = 1000;

/** `4`, or `NCrv=2, NPt=10`. A bare number is kept under an empty name. */
function countsOf(given: ImportOptions['count'] = ''): Map<string, number> {
  const parts = String(given)
    .split(/[,;]/)
    .filter((part) => part.trim());
  return new Map(
    parts.map((part) => {
      const [, name = '', count] = /^\s*(?:([\w-]+)\s*=\s*)?(\d+)\s*$/.exec(part.slice(0, 100)) ?? [];
      if (Number(count) <= MAX_COUNT) return [name, Number(count)];
      const remedy = `Give a number up to ${MAX_COUNT}, or one for each group, as in NCrv=2, NPt=10.`;
      throw new FileProblem('INVALID', 'count', `count is ${describe(given)}. ${remedy}`);
    }),
  );
}

class Model {
  /** The counts that only the device knows: each by the point that holds it, or else by its group. */
  readonly open = new Set<string>();
  private groupsLeft = 100_000;

  constructor(
    private readonly at: Position,
    private readonly counts: Map<string, number>,
    private readonly drafts: Drafts,
  ) {}

  read(group: Tree, prefix: string, outer: (name: string) => string): void {
    if (--this.groupsLeft < 0)
      throw new FileProblem('TOO_LARGE', 'file', 'The model has too many groups. Lower the count.');
    const points = listAt(group, 'points');
    const own = new Set(points.map((point) => textAt(point, 'name')));
    const nameOf = (name: string) => (own.has(name) ? prefix + name : outer(name));
    const sync = textAt(group, 'type') === 'sync' ? prefix.slice(0, -1) || textAt(group, 'name') : undefined;
    for (const point of points) {
      addPoint(point, () => ({ ...readPoint(point, this.at, nameOf).field, sync }), this.drafts);
      this.at.address += sizeOf(point);
    }
    for (const inner of listAt(group, 'groups')) {
      const [name = '', stated = '1'] = [textAt(inner, 'name'), textAt(inner, 'count')];
      // A count of 0, or a point's name, is known only to the device.
      const open = Number(stated) > 0 ? undefined : stated === '0' ? name : stated;
      const count = open === undefined ? Number(stated) : (this.counts.get(open) ?? this.counts.get(''));
      if (open !== undefined) this.open.add(open);
      if (count === undefined) this.at.lacking ??= open;
      for (let index = 1; index <= (count ?? 1); index++)
        this.read(inner, `${prefix}${name}${stated === '1' ? '' : index}_`, nameOf);
    }
  }
}

export function readSunSpec(group: Tree, { base, count, numbering = 'wire' }: ImportOptions, drafts: Drafts): void {
  if (base === undefined) {
    const message =
      "A SunSpec model has no addresses. The device's manual gives that of the model's first register, its ID.";
    throw new FileProblem('AMBIGUOUS', 'base', message);
  }
  let start: number;
  try {
    start = readAddress(String(base), { numbering }).address;
  } catch {
    throw new FileProblem('INVALID', 'base', `The base ${describe(base)} is no address in the numbering ${numbering}.`);
  }
  const counts = countsOf(count);
  const model = new Model({ address: start }, counts, drafts);
  model.read(group, '', (name) => name);
  const open = [...model.open];
  if (counts.has('') && open.length > 1) {
    const each = open.map((name) => `${name}=${counts.get(name) ?? counts.get('')}`).join(', ');
    drafts.note(`The model has several counts, which are taken as ${each}. Give them so if they differ.`);
  }
  for (const name of counts.keys()) {
    if (name ? !model.open.has(name) : open.length === 0)
      drafts.note(
        `The model has no count${name && ` named ${describe(name)}`} that is left open, so that is not used.`,
      );
  }
}
