import type { Checked } from '../../../common';
import { type RawSettings, Reader } from '../../../settings';
import { TABLES } from '../field';
import { BYTE_ORDERS, DATA_TYPES } from '../../pdu/format';
import { COLUMN_ROLES } from './columns';
import type { ImportOptions } from './types';

export const CHOICES = {
  numbering: ['wire', 'one', 'modicon'],
  table: TABLES,
  dataType: DATA_TYPES,
  byteOrder: BYTE_ORDERS,
  radix: ['decimal', 'hex'],
  scaling: ['multiply', 'divide', 'power'],
  ranges: ['raw', 'scaled'],
  entities: ['sensors', 'binary_sensors', 'switches'],
} as const;

export function parseImportOptions(raw: RawSettings): Checked<ImportOptions> {
  const reader = new Reader(raw);
  const choice = <T extends string>(name: string, choices: readonly T[]) =>
    reader.has(name) ? reader.choice(name, choices) : undefined;
  const text = (name: string) => (reader.has(name) ? reader.text(name) : undefined);
  const roles: unknown = typeof raw.columns === 'string' ? raw.columns.split(',') : raw.columns;
  if (reader.has('columns') && !Array.isArray(roles))
    reader.reject('columns', 'INVALID', 'which is no list. Give one.');

  const roleOf = (columns: unknown) => {
    const one = new Reader({ columns });
    const role = one.has('columns') && columns !== '-' ? one.choice('columns', COLUMN_ROLES) : '';
    const checked = one.result(role);
    if (!checked.ok) reader.refuse('columns', 'INVALID', checked.problems[0].message);
    return role;
  };
  return reader.result({
    numbering: choice('numbering', CHOICES.numbering),
    table: choice('table', CHOICES.table),
    dataType: choice('dataType', CHOICES.dataType),
    byteOrder: choice('byteOrder', CHOICES.byteOrder),
    radix: choice('radix', CHOICES.radix),
    scaling: choice('scaling', CHOICES.scaling),
    ranges: choice('ranges', CHOICES.ranges),
    entities: choice('entities', CHOICES.entities),
    base: text('base'),
    count: text('count'),
    sheet: text('sheet'),
    hub: text('hub'),
    unitid: text('unitid'),
    columns: reader.has('columns') && Array.isArray(roles) ? roles.map(roleOf) : undefined,
  });
}
