/** What holds for a whole table: what its columns mean, and how its numbers are to be read. */
import { describe, listed } from '../../../common';
import { isBareHex } from './address';
import { keyOf, roleOfTitle } from './columns';
import { FileProblem, type Note } from './drafts';
import type { Grid } from './grid';
import { type DecimalMark, decimalMarkOf } from './scales';
import type { ColumnRole, ImportedMap, ImportOptions } from './types';
import { readAccess, readTableName, readType } from './words';

export type Roles = readonly (ColumnRole | '')[];

export interface Layout extends ImportOptions {
  format: ImportedMap['format'];
  columns: Roles;
  /** Up to the last column that has a title. */
  width: number;
  mark: DecimalMark;
  /** What a bare number in a length column counts, if the table shows it. */
  lengthIn?: 'bytes' | 'registers';
}

/** Titles that multiply for some makers and divide for others. */
const EITHER_WAY = /^(gain|scalefactor|scalingfactor|sf|ratio|skalierungsfaktor)$/;

const cellsAt = ({ rows }: Grid, column: number) => rows.flatMap(({ cells }) => cells[column] || []);
const mostly = (cells: string[], test: (cell: string) => unknown) => cells.filter(test).length > cells.length / 2;

/** An "offset" that keeps step with the addresses is the address again, counted another way. */
function followsAddress({ rows }: Grid, column: number, addresses: number): boolean {
  const pairs = rows.map(({ cells }) => [Number(cells[addresses] || NaN), Number(cells[column] || NaN)]);
  const steps = pairs.slice(1).map(([address, offset], at) => [address - pairs[at][0], offset - pairs[at][1]]);
  const moves = steps.filter(([address, offset]) => address && !Number.isNaN(offset));
  return moves.length > 0 && moves.filter(([address, offset]) => address === offset).length > moves.length / 2;
}

/** By each column's title, and where a title has several meanings, by what stands under it. */
export function guessRoles(grid: Grid): Roles {
  const width = grid.header?.cells.length ?? grid.rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const titles = Array.from({ length: Math.min(width, 200) }, (_, column) => grid.header?.cells[column] ?? '');
  const named = titles.map(roleOfTitle);
  const roles = named.map((role, column) => {
    const cells = cellsAt(grid, column).slice(0, 200);
    if (role === 'dataType' && mostly(cells, readTableName)) return 'table';
    if (role === 'dataType' && mostly(cells, readAccess)) return 'writable';
    if (role === 'table' && mostly(cells, readType)) return 'dataType';
    if (role === 'address' && mostly(cells, readTableName)) return 'table';
    if (keyOf(titles[column]) === 'registers' && named.lastIndexOf('address') !== named.indexOf('address'))
      return 'registers';
    if (role === 'fc' && mostly(cells, (cell) => !/\d/.test(cell))) return 'description';
    return role === 'offset' && followsAddress(grid, column, named.indexOf('address')) ? '' : role;
  });
  return roles.map((role, column) =>
    role === 'name' || role === 'description' || roles.indexOf(role) === column ? role : '',
  );
}

function lengthsCount(grid: Grid, roles: Roles): Layout['lengthIn'] {
  const [types, lengths] = [roles.indexOf('dataType'), roles.indexOf('length')];
  const ratios = grid.rows.map(({ cells }) => Number(cells[lengths]) / (readType(cells[types] ?? '')?.width ?? NaN));
  const [bytes, registers] = [8, 16].map((bits) => ratios.filter((ratio) => ratio * bits === 1).length);
  return bytes === registers ? undefined : bytes > registers ? 'bytes' : 'registers';
}

function scalingOf(title: string, cells: string[], note: Note): Layout['scaling'] {
  const whole = cells.filter((cell) => /^-?\d+$/.test(cell) && cell !== '1');
  if (whole.length === 0 || cells.some((cell) => /^0?[.,]\d/.test(cell))) return 'multiply';
  if (EITHER_WAY.test(keyOf(title))) {
    const message = `The column ${describe(title)} holds ${whole[0]}, which may multiply a raw value, divide it, or be a power of ten.`;
    throw new FileProblem('AMBIGUOUS', 'scaling', message);
  }
  note(`The column ${describe(title)} is taken to multiply. If the manual's 10 means tenths, choose to divide.`);
  return 'multiply';
}

function formatOf(titles: string[]): Layout['format'] {
  if (titles.includes('_address')) return 'iobroker';
  return ['wireaddress', 'scaleby', 'trim'].every((key) => titles.map(keyOf).includes(key)) ? 'export' : 'table';
}

export function readLayout(grid: Grid, columns: Roles, options: ImportOptions, note: Note): Layout {
  const titles = grid.header?.cells ?? [];
  const titleOf = (role: ColumnRole) => titles[columns.indexOf(role)] ?? role;
  const under = (role: ColumnRole) => cellsAt(grid, columns.indexOf(role));
  if (!columns.includes('address') || !(columns.includes('name') || columns.includes('description'))) {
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
  const numbering = isWire ? 'wire' : options.numbering;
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
  const unused = titles.filter((title, column) => title && !columns[column] && cellsAt(grid, column).length > 0);
  if (isPlain && unused.length > 0)
    note(`Not used: the column${unused.length > 1 ? 's' : ''} ${listed(unused.slice(0, 12).map(describe), 'and')}.`);
  return {
    ...options,
    format,
    columns,
    numbering,
    radix,
    width: grid.header ? titles.findLastIndex(Boolean) + 1 : Infinity,
    mark: decimalMarkOf((['scale', 'divisor', 'offset', 'unit'] as const).flatMap(under)),
    lengthIn: isPlain ? lengthsCount(grid, columns) : 'registers',
    scaling: options.scaling ?? (isPlain ? scalingOf(titleOf('scale'), under('scale'), note) : 'multiply'),
  };
}
