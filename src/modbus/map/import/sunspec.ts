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

function sizeOf(point: Tree): number {
  return Number(
    textAt(point, 'size') ?? Number(/\d\d$/.exec(TYPES.get(textAt(point, 'type') ?? '')?.[0] ?? '')?.[0]) / 16,
  );
}

function readPoint(point: Tree, address: number, nameOf: (name: string) => string): Draft {
  const [name = '', type = '', sf] = ['name', 'type', 'sf'].map((key) => textAt(point, key));
  if (Number.isNaN(address))
    skip('Its address depends on a size or a count that the model does not give. Add it by hand.');
  if (type === 'pad') skip('It is padding.');
  const [dataType, invalid] = TYPES.get(type) ?? skip(`The type ${describe(type)} is not supported.`);
  const symbols = listAt(point, 'symbols').map((symbol) => [Number(textAt(symbol, 'value')), textAt(symbol, 'name')]);
  const about = textAt(point, 'desc') ?? textAt(point, 'label') ?? '';
  const bits = type.startsWith('bitfield') ? symbols.map(([bit, meaning]) => `bit ${bit} ${meaning}`).join(', ') : '';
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
      description: bits ? `${about} (${bits})` : about,
    },
  };
}

/** Gives the address after the group; NaN once that cannot be known. */
function readGroup(
  group: Tree,
  start: number,
  prefix: string,
  outer: (name: string) => string,
  drafts: Drafts,
): number {
  const points = listAt(group, 'points');
  const own = new Set(points.map((point) => textAt(point, 'name')));
  const nameOf = (name: string) => (own.has(name) ? prefix + name : outer(name));
  let address = start;
  for (const point of points) {
    drafts.add(point.line, () => readPoint(point, address, nameOf));
    address += sizeOf(point);
  }
  for (const inner of listAt(group, 'groups')) {
    // A count of 0, or a point's name, is known only to the device.
    const count = Number(textAt(inner, 'count') ?? 1);
    const isFixed = count > 0 && count <= 1000 && listAt(inner, 'points').length > 0;
    for (let index = 1; index <= (isFixed ? count : 1); index++) {
      const name = `${prefix}${textAt(inner, 'name') ?? ''}${isFixed && count > 1 ? index : ''}_`;
      address = readGroup(inner, isFixed ? address : NaN, name, nameOf, drafts);
    }
  }
  return address;
}

export function readSunSpec(group: Tree, { base, numbering = 'wire' }: ImportOptions, drafts: Drafts): void {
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
  readGroup(group, start, '', (name) => name, drafts);
}
