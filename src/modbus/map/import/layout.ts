/** What holds for a whole table: what its columns mean, and how its numbers are to be read. */
import { describe, listed } from '../../../common';
import { isBareHex } from './address';
import { keyOf, roleOfTitle, roleWithin } from './columns';
import { FileProblem, type Note } from './drafts';
import { MAP_SETTINGS } from './export';
import type { Grid } from './grid';
import { isScaledLimit, rangeIn } from './ranges';
import { type DecimalMark, decimalMarkOf } from './scales';
import type { ColumnRole, ImportOptions } from './types';
import { readAccess, readTableName, readType } from './words';

export type Roles = readonly (ColumnRole | '')[];

export interface Layout extends ImportOptions {
  format: 'table' | 'iobroker' | 'export';
  columns: Roles;
  /** Up to the last column that has a title. */
  width: number;
  mark: DecimalMark;
  /** What a bare number in a length column counts, if the table shows it. */
  lengthIn?: 'bits' | 'bytes' | 'registers';
  /** What the 6 of `string[6]` counts, if the addresses show it. */
  textsIn?: 'bytes' | 'registers';
  /** By register: how many rows at it name their bits, and how many do not. */
  parts: Map<string, { placed: number; unplaced: number }>;
}

/** Titles that multiply for some makers and divide for others. */
const EITHER_WAY = /gain|scal\w*factor|^sf|ratio|skalier\w*faktor/;
/** Titles that mostly multiply, so that only a whole number under them is in doubt. */
const MOSTLY_MULTIPLIES = /scaling|skalierung|coefficient/;

const cellsAt = ({ rows }: Grid, column: number) => rows.flatMap(({ cells }) => cells[column] || []);
const mostly = (cells: string[], test: (cell: string) => unknown) => cells.filter(test).length > cells.length / 2;

/** An "offset" that keeps step with the addresses is the address again, counted another way. */
function followsAddress({ rows }: Grid, column: number, addresses: number): boolean {
  const pairs = rows.map(({ cells }) => [Number(cells[addresses] || NaN), Number(cells[column] || NaN)]);
  const steps = pairs.slice(1).map(([address, offset], at) => [address - pairs[at][0], offset - pairs[at][1]]);
  const moves = steps.filter(([address, offset]) => address && !Number.isNaN(offset));
  return moves.length > 0 && moves.filter(([address, offset]) => address === offset).length > moves.length / 2;
}

const isNumber = (cell: string) => /^[-+−–x×*/]?\s?[\d.,]/.test(cell);

/** What most cells must be, for a column to get the role from a part of its title. */
const FITS: Partial<Record<ColumnRole, (cell: string) => unknown>> = {
  table: readTableName,
  dataType: (cell) => readType(cell) ?? readTableName(cell) ?? readAccess(cell),
  writable: readAccess,
  unit: (cell) => !/^\d+$/.test(cell),
  address: (cell) => /^\$?[\da-f]*\d/i.test(cell) || readTableName(cell),
  ...Object.fromEntries(
    ['fc', 'length', 'registers', 'bytes', 'scale', 'divisor', 'min', 'max', 'unitid'].map((role) => [role, isNumber]),
  ),
};

function rolesByTitle(grid: Grid, titles: string[]): Roles {
  const named = titles.map(roleOfTitle);
  return named.map((role, column) => {
    const within = role ? '' : roleWithin(titles[column]);
    const cells = within ? cellsAt(grid, column).slice(0, 200) : [];
    // Beside a known title, the same word in a longer one means something else.
    if (!within || (named.includes(within) && within !== 'labels')) return role;
    // A "service name" that whole groups of rows share names none of them.
    if (within === 'name' && new Set(cells).size <= cells.length / 2) return '';
    return mostly(cells, FITS[within] ?? Boolean) ? within : '';
  });
}

export const listsRegisters = (roles: Roles): boolean =>
  roles.includes('address') && (roles.includes('name') || roles.includes('description'));

/** By each column's title, and where a title has several meanings, by what stands under it. */
export function guessRoles(grid: Grid): Roles {
  const width = grid.header?.cells.length ?? grid.rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const titles = Array.from({ length: Math.min(width, 200) }, (_, column) => grid.header?.cells[column] ?? '');
  const named = rolesByTitle(grid, titles);
  const roles = named.map((role, column) => {
    const cells = cellsAt(grid, column).slice(0, 200);
    if (role === 'dataType' && mostly(cells, readTableName)) return 'table';
    if (role === 'dataType' && mostly(cells, readAccess)) return 'writable';
    if (role === 'table' && mostly(cells, readType)) return 'dataType';
    if (role === 'address' && mostly(cells, readTableName)) return 'table';
    if (keyOf(titles[column]) === 'registers' && named.lastIndexOf('address') !== named.indexOf('address'))
      return 'registers';
    if (
      role === 'bits' &&
      cells.every((cell) => /^(1|8|16|32|48|64)$/.test(cell)) &&
      cells.some((cell) => Number(cell) > 8)
    )
      return 'length';
    if (role === 'read' && !mostly(cells, readAccess)) return '';
    if (role === 'fc' && mostly(cells, (cell) => !/\d/.test(cell))) return 'description';
    return role === 'offset' && followsAddress(grid, column, named.indexOf('address')) ? '' : role;
  });
  // Of "Description" and "Remarks", the first is the name.
  if (!roles.includes('name') && roles.indexOf('description') < roles.lastIndexOf('description'))
    roles[roles.indexOf('description')] = 'name';
  return roles.map((role, column) =>
    role === 'name' || role === 'description' || role === 'labels' || roles.indexOf(role) === column ? role : '',
  );
}

function lengthsCount(grid: Grid, roles: Roles): Layout['lengthIn'] {
  const [types, lengths] = [roles.indexOf('dataType'), roles.indexOf('length')];
  if (/\bbits?\b/i.test(grid.header?.cells[lengths] ?? '')) return 'bits';
  const ratios = grid.rows.map(({ cells }) => Number(cells[lengths]) / (readType(cells[types] ?? '')?.width ?? NaN));
  const [bytes, registers] = [8, 16].map((bits) => ratios.filter((ratio) => ratio * bits === 1).length);
  return bytes === registers ? undefined : bytes > registers ? 'bytes' : 'registers';
}

/** By the room that texts leave before the next address. One that would run into it cannot count registers. */
function textsCount({ rows }: Grid, roles: Roles): Layout['textsIn'] {
  const [types, addresses] = [roles.indexOf('dataType'), roles.indexOf('address')];
  const ratios = rows.slice(1).map(({ cells }, at) => {
    const before = rows[at].cells;
    return (Number(cells[addresses]) - Number(before[addresses])) / (readType(before[types] ?? '')?.count ?? NaN);
  });
  const bytes = ratios.filter((ratio) => ratio >= 0.5 && ratio < 1).length;
  const registers = ratios.filter((ratio) => ratio === 1).length;
  return bytes === registers ? undefined : bytes > registers ? 'bytes' : 'registers';
}

function partsOf({ rows }: Grid, roles: Roles): Layout['parts'] {
  const parts: Layout['parts'] = new Map();
  for (const { cells } of rows) {
    const [address = '', bits, type = ''] = (['address', 'bits', 'dataType'] as const).map(
      (role) => cells[roles.indexOf(role)],
    );
    const register = /^\w*/.exec(address)?.[0] ?? '';
    const { kind, width = 16 } = readType(type) ?? {};
    const counts = parts.get(register) ?? { placed: 0, unplaced: 0 };
    if (bits || register !== address) counts.placed++;
    else if (kind === 'bool' || width < 16 || !type) counts.unplaced++;
    parts.set(register, counts);
  }
  return parts;
}

function scalingOf(title: string, cells: string[], note: Note): Layout['scaling'] {
  const key = keyOf(title);
  const said = Object.entries({ divide: /divi[ds]|teil/, multiply: /multipl/, power: /exponent|powerof|10[nx]$/ });
  const ways = said.filter(([, pattern]) => pattern.test(key));
  // "Scale (divide by)" says it. "Divide by it to read, multiply to write" needs a person.
  if (ways.length === 1) return ways[0][0] as Layout['scaling'];
  // Cells such as /10 and 10^-1 say themselves what they do.
  const bare = cells.filter((cell) => /^[-−–x×*]?\s?[\d.,]+(e[-+]?\d+)?$/i.test(cell));
  const whole = bare.find((cell) => /^-?\d+$/.test(cell) && cell !== '1');
  const doubtful =
    ways.length > 1 || EITHER_WAY.test(key) ? (whole ?? bare[0]) : MOSTLY_MULTIPLIES.test(key) ? whole : undefined;
  if (doubtful) {
    const message = `The column ${describe(title)} holds ${doubtful}, which may multiply a raw value, divide it, or be a power of ten.`;
    throw new FileProblem('AMBIGUOUS', 'scaling', message);
  }
  if (whole)
    note(`The column ${describe(title)} is taken to multiply. If the manual's 10 means tenths, choose to divide.`);
  return 'multiply';
}

function noteUnused(grid: Grid, columns: Roles, format: Layout['format'], note: Note): void {
  const titles = grid.header?.cells.slice(0, 200) ?? [];
  const isFilled = (column: number) => grid.rows.some(({ cells }) => cells[column]);
  const names = (test: (column: number) => unknown) => {
    const found = titles.flatMap((title, column) =>
      test(column) && isFilled(column) ? (title ? describe(title) : `number ${column + 1}`) : [],
    );
    const shown = found.length > 12 ? [...found.slice(0, 11), `${found.length - 11} more`] : found;
    return shown.length > 0 && `the column${shown.length > 1 ? 's' : ''} ${listed(shown, 'and')}`;
  };
  const readByTitle: readonly string[] = { export: MAP_SETTINGS, iobroker: ['cw', 'wp', 'isScale'], table: [] }[format];
  const unused = names((column) => !columns[column] && !readByTitle.includes(titles[column]));
  if (unused) note(`Not used: ${unused}.`);
  const spare = names((at) => columns[at] && columns[at] !== 'labels' && columns.indexOf(columns[at]) < at);
  if (spare) note(`Used only where an earlier column of the same kind is empty: ${spare}.`);
}

function formatOf(titles: string[]): Layout['format'] {
  if (titles.includes('_address')) return 'iobroker';
  return ['wireaddress', 'scaleby', 'trim'].every((key) => titles.map(keyOf).includes(key)) ? 'export' : 'table';
}

export function readLayout(grid: Grid, columns: Roles, options: ImportOptions, note: Note): Layout {
  const titles = grid.header?.cells ?? [];
  const titleOf = (role: ColumnRole) => titles[columns.indexOf(role)] ?? role;
  const under = (role: ColumnRole) => cellsAt(grid, columns.indexOf(role));
  if (!listsRegisters(columns)) {
    const found = grid.header
      ? `the header in line ${grid.header.line}`
      : 'the file, which has no header that is known';
    const lacking = columns.includes('address') ? 'names' : 'addresses';
    throw new FileProblem('AMBIGUOUS', 'columns', `No column of ${lacking} was found in ${found}.`);
  }

  const format = formatOf(titles);
  const addresses = under('address');
  const isWire = keyOf(titleOf('address')) === 'wireaddress';
  if (isWire && (options.numbering ?? 'wire') !== 'wire')
    note('The file has wire addresses, so the numbering is not used.');
  const isFromZero = /\b(0|zero)[- ]?based|\bbase[- ]?0\b/i.test(titleOf('address'));
  const numbering = isWire ? 'wire' : (options.numbering ?? (isFromZero ? 'wire' : undefined));
  if (!numbering) {
    const first = addresses.find((address) => /\d/.test(address));
    const message = `The file does not say how its addresses count${first ? `. The first is ${describe(first)}` : ''}.`;
    throw new FileProblem('AMBIGUOUS', 'numbering', message);
  }
  const radix =
    options.radix ??
    (/hex/i.test(titleOf('address')) && !/de[cz]/i.test(titleOf('address').replace(/hexade[cz]/i, ''))
      ? 'hex'
      : undefined);
  const bare = addresses.find(isBareHex);
  if (bare && !radix) {
    const message = `The address ${describe(bare)} looks hexadecimal, so those that have only digits may be too.`;
    throw new FileProblem('AMBIGUOUS', 'radix', message);
  }

  const isPlain = format === 'table';
  noteUnused(grid, columns, format, note);
  const ranges = columns.flatMap((role, column) => (role === 'labels' ? cellsAt(grid, column) : []));
  const limits = [
    ...under('min'),
    ...under('max'),
    ...ranges.flatMap((cell) => rangeIn(cell)?.ends.flatMap((end) => end ?? []) ?? []),
  ];
  return {
    ...options,
    format,
    columns,
    numbering,
    radix,
    width: grid.header ? titles.findLastIndex(Boolean) + 1 : Infinity,
    mark: decimalMarkOf([...(['scale', 'divisor', 'offset', 'unit'] as const).flatMap(under)]) ?? decimalMarkOf(limits),
    // One limit with decimals shows that all are of the scaled value.
    ranges: options.ranges ?? (limits.some(isScaledLimit) ? 'scaled' : undefined),
    textsIn: textsCount(grid, columns),
    parts: partsOf(grid, columns),
    lengthIn: isPlain ? lengthsCount(grid, columns) : 'registers',
    scaling: options.scaling ?? (isPlain ? scalingOf(titleOf('scale'), under('scale'), note) : 'multiply'),
  };
}
