/** One row of a maker's table as a field. */
import { describe } from '../../../common';
import { holdsBits, type Table } from '../field';
import { type FieldKey, FIELD_KEYS, KEYS } from '../keys';
import { type Place, readAddress } from './address';
import { type Draft, FileProblem, skip } from './drafts';
import { type Format, formatOf } from './format';
import { readFormula } from './formula';
import { readValues } from './limits';
import type { Row } from './row';
import { numberIn, scaleIn, tidy, unitIn } from './scales';
import type { ColumnRole } from './types';
import {
  bitsIn,
  labelsIn,
  readAccess,
  readFunctions,
  readOrder,
  readTableName,
  readType,
  type TypeName,
} from './words';

const RESERVED = /^\(?(reserved?|reserviert|not used|unused)\)?$/i;

/** The keys that are worked out here. Any other is taken as it stands in its column. */
const WORKED_OUT: readonly FieldKey[] = [
  ...(['name', 'table', 'address', 'dataType', 'byteOrder', 'quantity', 'bits', 'scale', 'scaleBy', 'offset'] as const),
  ...(['unit', 'labels', 'invalid', 'writable', 'min', 'max', 'description'] as const),
];

function tableOf({ cell, said, layout, note }: Row, place: Place): Table {
  const [name, fc] = [cell('table'), cell('fc')];
  const named = name ? readTableName(name) : fc ? readFunctions(fc)?.table : undefined;
  if (name && !named) skip(`The table ${describe(name)} is not holding, input, coil or discrete.`);
  if (fc && !named) skip(`The function code ${describe(fc)} names no table. Give 1, 2, 3 or 4.`);
  // A full Modicon number outweighs a title. A short one is a coil's only by what it lacks.
  const titled = place.table && /\d{5}|\dx/i.test(cell('address')) ? undefined : said.table;
  // A device that serves both 3 and 4 has the value in both tables.
  const stated = /3.+4|4.+3/.test(fc) && !name ? (place.table ?? named) : (named ?? titled ?? layout.table);
  if (place.table && stated && stated !== place.table) {
    skip(`The address ${describe(cell('address'))} is in the ${place.table} table, not the ${stated} table.`);
  }
  if (!place.table && !stated)
    note('No table is named, so the holding table is taken. Choose another if that is wrong.');
  return place.table ?? stated ?? 'holding';
}

/** The row's length, in bits. */
function lengthOf({ cell, layout, note }: Row, type: TypeName): number | undefined {
  const role = (['registers', 'bytes', 'length'] as const).find(cell);
  if (!role && type.count) {
    const inBytes = type.countsBytes ?? layout.textsIn === 'bytes';
    if (!type.countsBytes && !layout.textsIn) note('The number in its type is taken to count registers, not bytes.');
    return type.count * (inBytes ? 8 : 16);
  }
  if (!role) return undefined;
  const [, count, word] = /^(\d+)(?:[.,]0+)?\s*(|bytes?|bits?|words?|worte?|reg\w*)$/i.exec(cell(role)) ?? [];
  if (!count) skip(`The length ${describe(cell(role))} is not a number of registers or bytes.`);
  const counts = word.toLowerCase() || (role === 'length' ? layout.lengthIn : role);
  if (!counts && (type.kind === 'string' || Number(count) > 1))
    note('The length is taken to count registers, not bytes.');
  return Number(count) * (counts?.startsWith('byte') ? 8 : counts?.startsWith('bit') ? 1 : 16);
}

/** The lowest bit of a value that is less than a register, where its row names none. */
function lowestBit({ cell, layout, note }: Row, { kind, width }: TypeName): number {
  const { unplaced = 1, placed = 0 } = layout.parts.get(cell('address')) ?? {};
  const isByte = kind !== 'bool' && width === 8;
  if (unplaced > 1 || (!isByte && placed === 0)) {
    skip(
      `It is a part of a register, but the row does not say which. Write its address as in ${cell('address')}.b0, or give it the type uint16.`,
    );
  }
  note('It is a part of a register, and the row does not say which, so the lowest bits are taken.');
  return 0;
}

function orderOf({ cell, said, layout }: Row, format: Format): Format['byteOrder'] {
  const order = cell('byteOrder');
  if (order && !readOrder(order)) skip(`The byte order ${describe(order)} is unclear. Give ABCD, CDAB, BADC or DCBA.`);
  const own = readOrder(order) ?? format.byteOrder;
  if (own || said.byteOrder !== 'little') return own ?? (said.byteOrder as Format['byteOrder']) ?? layout.byteOrder;
  if (layout.byteOrder) return layout.byteOrder;
  const message = 'A title says "little-endian", which manuals say of both CDAB and DCBA.';
  throw new FileProblem('AMBIGUOUS', 'byteOrder', message);
}

function readFormat(row: Row, place: Place, hasLabels: boolean): Format {
  const { cell, said, layout, note } = row;
  const written = cell('dataType') || (said.dataType ?? layout.dataType);
  let type =
    readType(written ?? 'uint16') ??
    skip(`The type ${describe(written)} is not known. Give one such as uint16, int32, float32 or string.`);
  const length = place.registers ? 16 * place.registers : lengthOf(row, type);
  const registers = length && Math.ceil(length / 16);
  if (!written && registers && registers > 1) skip(`It takes ${registers} registers, but has no type. Choose one.`);
  if (!cell('dataType') && said.dataType && registers && registers !== Math.ceil((type.width ?? 32) / 16))
    skip(`It takes ${registers} registers, which its title's type ${describe(written)} does not. Give it its own.`);
  if (!written) note('No type is given, so uint16 is taken. Choose another if that is wrong.');

  const bits = bitsIn(cell('bits')) || place.bits || type.bits;
  const isNumber = type.kind === 'uint' || type.kind === 'int';
  if (isNumber && length && length < 16 && !bits) {
    if (cell('dataType') && (type.width ?? length) >= 16)
      skip(`Its length is less than a register, but its type is ${describe(written)}. Mend one of them.`);
    type = { ...type, width: cell('dataType') ? (type.width ?? length) : length };
  }
  if (place.registers && type.width && place.registers !== Math.ceil(type.width / 16)) {
    skip(
      `Its address takes ${place.registers} registers, which the type ${describe(written)} does not. Mend one of them.`,
    );
  }
  const isPart = type.kind === 'bool' || (type.width ?? 16) < 16;
  if (place.bitInDoubt && !isPart && place.bit !== 0) {
    skip(
      `The address ${describe(cell('address'))} seems to name a bit, but the type is not one. Write it as in 11.b8.`,
    );
  }
  let bit = place.bitInDoubt && !isPart ? undefined : place.bit;
  // ioBroker's uint8be and uint8le name their byte, and labels list the values of a boolean's whole register.
  const isPlaced = bits || bit !== undefined || type.byteOrder || /&/.test(cell('formula'));
  const isWhole = type.kind === 'bool' && hasLabels && (layout.parts.get(cell('address'))?.unplaced ?? 1) === 1;
  if (isPart && !isPlaced && !isWhole) bit = lowestBit(row, type);

  const format = formatOf(type, written ?? '', { registers, bit, bits }, note);
  return { ...format, byteOrder: orderOf(row, format) };
}

function readConversion({ cell, layout: { mark, scaling }, note }: Row) {
  const number = (role: ColumnRole, value: number | undefined) =>
    value ?? skip(`The ${role} ${describe(cell(role))} is not a number.`);
  const { unit, scale: inUnit = 1 } = unitIn(labelsIn(cell('unit')) ? '' : cell('unit'), mark, note);
  let scale = 1;
  let [offset, scaleBy] = [0, cell('scaleBy')];
  const formula = cell('formula')
    ? (readFormula(cell('formula')) ??
      skip(
        `The formula ${describe(cell('formula'))} is not a scale, an offset, a scale factor or a range of bits. Work it out in the flow.`,
      ))
    : undefined;

  if (formula) {
    ({ scale, offset } = formula);
    if ([cell('scale'), cell('divisor'), cell('offset')].some((text) => !/^[01]?$/.test(text)))
      note('It has a formula, so its scale and offset columns are not used.');
  } else {
    if (/^[a-z]\w*_?sf$/i.test(cell('scale'))) scaleBy = cell('scale');
    else if (cell('scale')) scale = number('scale', scaleIn(cell('scale'), mark, scaling));
    if (cell('divisor')) scale = tidy(scale / number('divisor', numberIn(cell('divisor'), mark)));
    if (cell('offset')) offset = number('offset', numberIn(cell('offset'), mark));
  }
  if (inUnit !== 1 && scale !== 1) {
    if (inUnit !== scale)
      skip(`It has a scale of ${scale}, and another in its unit ${describe(cell('unit'))}. Keep one.`);
    note('The scale stands in the unit too, and is applied once.');
  }
  return { conversion: { scale: scale === 1 ? inUnit : scale, offset, scaleBy, unit }, formula };
}

function readAccessOf({ cell, said, note }: Row): { writable: boolean; read?: false } {
  const access = readAccess(cell('writable'));
  if (cell('writable') && !access) note(`The access ${describe(cell('writable'))} is not known, so it is only read.`);
  if (cell('writable')) return { writable: !!access && access !== 'read', ...(access === 'write' && { read: false }) };
  return { writable: readFunctions(cell('fc'))?.writable || (said.writable ?? false) };
}

function plainKeys({ cell, note }: Row): Draft['field'] {
  const field: Draft['field'] = {};
  for (const key of FIELD_KEYS) {
    const text = key === 'quantity' || WORKED_OUT.includes(key) ? '' : cell(key);
    if (!text) continue;
    if (KEYS[key].kind !== 'flag') field[key] = text;
    else if (readAccess(text)) field[key] = /^(r|ro|read)$/i.test(text) || readAccess(text) !== 'read';
    else note(`Under ${key} it has ${describe(text)}, which is neither yes nor no, and is not used.`);
  }
  return field;
}

/** Notes the cells that a coil or a text has no use for. */
function noteUnused({ cell, note }: Row, kind: string): void {
  for (const role of ['scale', 'divisor', 'offset', 'unit', 'invalid', 'min', 'max', 'bits'] as const) {
    const isUsed = role === 'unit' && kind === 'A bit' && labelsIn(cell(role));
    if (!/^[01]?$/.test(cell(role)) && !isUsed) note(`${kind} has no ${role}, so that cell is not used.`);
  }
  if (cell('formula')) skip(`${kind} cannot have the formula ${describe(cell('formula'))}. Work it out in the flow.`);
}

export function readTableRow(row: Row): Draft {
  const { cell, layout, note } = row;
  if (!cell('address')) skip('It has no address.');
  const place = readAddress(cell('address'), layout);
  const name = (cell('name') || cell('description')).replace(/\s+/g, ' ');
  if (!name) skip('It has no name.');
  if (RESERVED.test(name)) skip('It is reserved.');
  const table = tableOf(row, place);
  const labels = [...row.values, cell('unit')].map(labelsIn).find(Boolean);
  const field = {
    ...plainKeys(row),
    name,
    table,
    address: place.address,
    labels,
    ...readAccessOf(row),
    description: cell('name') && cell('description'),
  };
  if (holdsBits(table)) {
    const { kind = 'bool', width = 16 } = readType(cell('dataType')) ?? {};
    if (place.bit || place.bits || (place.registers ?? 1) > 1)
      skip(
        `It is in the ${table} table, whose addresses are single bits, but has the address ${describe(cell('address'))}.`,
      );
    if (kind !== 'bool' && width >= 16) {
      skip(
        `It is in the ${table} table, which holds bits, but its type is ${describe(cell('dataType'))}. Check the numbering.`,
      );
    }
    noteUnused(row, 'A bit');
    return { field: { ...field, ...readValues(row) } };
  }
  const format = readFormat(row, place, !!labels);
  if (format.dataType === 'string') {
    noteUnused(row, 'A text');
    if (row.values.length > 0) note('A text has no labels or limits, so its values are not used.');
    return { field: { ...format, ...field, labels: undefined } };
  }
  const { conversion, formula } = readConversion(row);
  const bits = formula?.bits ?? format.bits;
  const limits = readValues(
    row,
    /^\d+$/.test(bits ?? '') ? undefined : { ...conversion, isPowered: !!(conversion.scaleBy || formula?.factorAt) },
  );
  return {
    field: { ...format, ...field, invalid: cell('invalid'), ...conversion, bits, ...limits },
    written: (row.written ?? cell('address')).replace(/\D/g, ''),
    factorAt: formula?.factorAt,
  };
}
