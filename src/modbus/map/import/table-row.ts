/** One row of a maker's table as a field. */
import { describe } from '../../../common';
import { holdsBits, type Table } from '../field';
import { type Place, readAddress } from './address';
import { type Draft, type Note, skip } from './drafts';
import { type Format, formatOf } from './format';
import { readFormula } from './formula';
import type { Layout } from './layout';
import { numberIn, scaleIn, tidy, unitIn } from './scales';
import type { ColumnRole } from './types';
import { readAccess, readFunctions, readOrder, readTableName, readType } from './words';

/** The first cell in that role that says something, or an empty text. */
export type Cell = (role: ColumnRole) => string;

const RESERVED = /^\(?(reserved?|reserviert|not used|unused)\)?$/i;
const PAIR = /(?:^|[\s;,/|])(-?\d+|0x[\da-f]+)\s*[=:]/i;

/** `0=Off; 1=On`, or `0: Off 1: On`. A range such as `0~100` has none. */
function labelsIn(text: string): Record<string, string> | undefined {
  const [before, ...parts] = text.split(PAIR);
  const pairs = parts.flatMap((raw, at) => (at % 2 ? [] : [[raw, parts[at + 1].trim().replace(/\s?[;,/|]$/, '')]]));
  // "1 = 0.1 V" is a scale.
  if (before || pairs.length === 0 || (pairs.length === 1 && /^\d/.test(pairs[0][1]))) return undefined;
  const labels = Object.fromEntries(pairs) as Record<string, string>;
  return Object.keys(labels).length === pairs.length ? labels : undefined;
}

function tableOf(cell: Cell, place: Place, layout: Layout, note: Note): Table {
  const [name, fc] = [cell('table'), cell('fc')];
  const named = name ? readTableName(name) : fc ? readFunctions(fc)?.table : undefined;
  if (name && !named) skip(`The table ${describe(name)} is not holding, input, coil or discrete.`);
  if (fc && !named) skip(`The function code ${describe(fc)} names no table. Give 1, 2, 3 or 4.`);
  // A device that serves both 3 and 4 has the value in both tables.
  const stated = /3.+4|4.+3/.test(fc) && !name ? (place.table ?? named) : (named ?? layout.table);
  if (place.table && stated && stated !== place.table) {
    skip(`The address ${describe(cell('address'))} is in the ${place.table} table, not the ${stated} table.`);
  }
  if (!place.table && !stated)
    note('No table is named, so the holding table is taken. Choose another if that is wrong.');
  return place.table ?? stated ?? 'holding';
}

function registersOf(cell: Cell, { lengthIn }: Layout, isText: boolean, note: Note): number | undefined {
  const role = (['registers', 'bytes', 'length'] as const).find(cell);
  if (!role) return undefined;
  const [, count, word] = /^(\d+)(?:[.,]0+)?\s*(|bytes?|bits?|words?|worte?|reg\w*)$/i.exec(cell(role)) ?? [];
  if (!count) skip(`The length ${describe(cell(role))} is not a number of registers or bytes.`);
  const counts = word.toLowerCase() || (role === 'length' ? lengthIn : role);
  if (!counts && (isText || Number(count) > 1)) note('The length is taken to count registers, not bytes.');
  return Math.ceil(Number(count) / (counts?.startsWith('byte') ? 2 : counts?.startsWith('bit') ? 16 : 1));
}

function readFormat(cell: Cell, place: Place, layout: Layout, note: Note): Format {
  const written = cell('dataType') || layout.dataType;
  const type =
    readType(written ?? 'uint16') ??
    skip(`The type ${describe(written)} is not known. Give one such as uint16, int32, float32 or string.`);
  const registers = place.registers ?? registersOf(cell, layout, type.kind === 'string', note);
  if (!written && registers && registers > 1) skip(`It takes ${registers} registers, but has no type. Choose one.`);
  if (!written) note('No type is given, so uint16 is taken. Choose another if that is wrong.');

  const isNarrow = type.kind === 'bool' || (type.width ?? 16) < 16;
  if (place.bitInDoubt && !isNarrow && place.bit !== 0) {
    skip(
      `The address ${describe(cell('address'))} seems to name a bit, but the type is not one. Write it as in 11.b8.`,
    );
  }
  const bit = place.bitInDoubt && !isNarrow ? undefined : place.bit;
  const bits = cell('bits')
    .replace(/^bits?\s*/i, '')
    .replace(/[~:]/, '-');
  const format = formatOf(type, written ?? '', { registers, bit, bits }, note);
  const order = cell('byteOrder');
  if (order && !readOrder(order)) skip(`The byte order ${describe(order)} is unclear. Give ABCD, CDAB, BADC or DCBA.`);
  return { ...format, byteOrder: readOrder(order) ?? format.byteOrder ?? layout.byteOrder };
}

function readConversion(cell: Cell, { mark, scaling, format }: Layout, note: Note): Draft {
  const number = (role: ColumnRole, value: number | undefined) =>
    value ?? skip(`The ${role} ${describe(cell(role))} is not a number.`);
  const { unit, scale: inUnit = 1 } = unitIn(labelsIn(cell('unit')) ? '' : cell('unit'), mark, note);
  let scale = 1;
  let [offset, scaleBy] = [0, cell('scaleBy')];
  const formula =
    cell('formula') &&
    (readFormula(cell('formula')) ??
      skip(
        `The formula ${describe(cell('formula'))} is not a scale, an offset, a scale factor or a range of bits. Work it out in the flow.`,
      ));

  // ioBroker too leaves factor and offset out where there is a formula.
  if (formula) ({ scale, offset } = formula);
  if (formula && format !== 'iobroker' && [cell('scale'), cell('offset')].some((text) => !/^[01]?$/.test(text))) {
    note('It has a formula, so its scale and offset columns are not used.');
  }
  if (!formula) {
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
  const field = { scale: scale === 1 ? inUnit : scale, offset, scaleBy, unit };
  return formula
    ? { field: { ...field, ...(formula.bits && { bits: formula.bits }) }, factorAt: formula.factorAt }
    : { field };
}

function isWritable(cell: Cell, note: Note): boolean {
  const access = readAccess(cell('writable'));
  if (cell('writable') && !access) note(`The access ${describe(cell('writable'))} is not known, so it is only read.`);
  if (access === 'write') note('It is write-only, but a map reads every field. Remove it if the device refuses that.');
  return access ? access !== 'read' : (readFunctions(cell('fc'))?.writable ?? false);
}

export function readTableRow(cell: Cell, layout: Layout, note: Note): Draft {
  if (!cell('address')) skip('It has no address.');
  const place = readAddress(cell('address'), layout);
  const name = (cell('name') || cell('description')).replace(/\s+/g, ' ');
  if (!name) skip('It has no name.');
  if (RESERVED.test(name)) skip('It is reserved.');
  const table = tableOf(cell, place, layout, note);
  const labels = labelsIn(cell('labels')) ?? labelsIn(cell('unit'));
  if (!labels && /[=:]/.test(cell('labels')))
    note('Its values are not a list such as 0=Off; 1=On, so it has no labels.');
  const field = {
    name,
    table,
    address: place.address,
    labels,
    writable: isWritable(cell, note),
    description: cell('name') && cell('description'),
    deviceClass: cell('deviceClass'),
    stateClass: cell('stateClass'),
  };
  if (holdsBits(table)) {
    const { kind = 'bool', width = 16 } = readType(cell('dataType')) ?? {};
    if (kind === 'bool' || (width < 16 && !place.bit)) return { field };
    skip(
      `It is in the ${table} table, which holds bits, but its type is ${describe(cell('dataType'))}. Check the numbering.`,
    );
  }
  const format = readFormat(cell, place, layout, note);
  if (format.dataType === 'string') return { field: { ...field, ...format, labels: undefined } };
  const conversion = readConversion(cell, layout, note);
  return {
    field: { ...field, ...format, invalid: cell('invalid'), ...conversion.field },
    written: cell('address').replace(/\D/g, ''),
    factorAt: conversion.factorAt,
  };
}
