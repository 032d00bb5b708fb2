/** CSV and TSV: from manuals and spreadsheets, from ioBroker, and our own. */
import { FIELD_KEYS } from '../field';
import { headerScore } from './columns';
import { type Draft, type Drafts, skip } from './drafts';
import type { Grid } from './grid';
import { guessRoles, type Layout, readLayout, type Roles } from './layout';
import { numberIn } from './scales';
import { type Cell, readTableRow } from './table-row';
import type { ImportOptions } from './types';
import { readAccess } from './words';

const SAYS_NOTHING = /^([-–—/]+|n\/?a|null|#n\/a)?$/i;

/** Our own export needs no interpreting, but a spreadsheet may have saved it since. */
function readExportedRow(cell: Cell, { mark }: Layout): Draft {
  const text: Cell = (role) => cell(role).replace(/^'/, '');
  const field: Record<string, unknown> = {};
  for (const key of FIELD_KEYS) field[key] = text(key === 'quantity' ? 'length' : key);
  for (const key of ['scale', 'offset'] as const) field[key] = numberIn(text(key), mark) ?? text(key);
  for (const key of ['trim', 'writable'] as const)
    if (readAccess(text(key))) field[key] = readAccess(text(key)) !== 'read';
  return { field };
}

function readRows({ rows }: Grid, layout: Layout, drafts: Drafts): void {
  const { columns, width, format } = layout;
  for (const { line, cells } of rows) {
    const says = (text: string, role: string) =>
      format === 'export' || role === 'name' ? text : !SAYS_NOTHING.test(text);
    const cell: Cell = (role) => cells.find((text, column) => columns[column] === role && says(text, role)) ?? '';
    drafts.add(line, (note) => {
      if (cells.slice(width).some(Boolean)) {
        if (columns[width - 1] !== 'description')
          skip('It has more cells than the header. Put quotes around a cell that holds the delimiter.');
        note('It has more cells than the header. They are taken for more of its description.');
      }
      if (format === 'export') return readExportedRow(cell, layout);
      if (/\d/.test(cell('address'))) drafts.requireUnit(cell('unitid'));
      return readTableRow(cell, layout, note);
    });
  }
}

/** A manual's tables, pasted one after another, may each have columns of their own. */
function sectionsOf(grid: Grid): Grid[] {
  const sections: Grid[] = [{ ...grid, rows: [] }];
  for (const row of grid.rows) {
    const current = sections[sections.length - 1];
    if (!grid.header || row.cells.some((cell) => /^\d/.test(cell)) || headerScore(row.cells) < 2)
      current.rows.push(row);
    else if (row.cells.join() !== current.header?.cells.join()) sections.push({ header: row, above: [], rows: [] });
  }
  return sections;
}

export function readTable(grid: Grid, roles: Roles, options: ImportOptions, drafts: Drafts): Layout['format'] {
  const note = (message: string) => drafts.note(message);
  const [first, ...others] = sectionsOf(grid);
  const layout = readLayout(first, roles, options, note);
  for (const { line, cells } of grid.above) {
    if (/^\d\w*$/.test(cells[roles.indexOf('address')] ?? '')) drafts.skip(line, 'It stands above the header.');
  }
  readRows(first, layout, drafts);
  for (const section of others) {
    const own = guessRoles(section);
    if (own.includes('address') && (own.includes('name') || own.includes('description'))) {
      readRows(section, readLayout(section, own, options, note), drafts);
      continue;
    }
    const reason = `The header in line ${section.header?.line} has no names or no addresses. Import that table by itself.`;
    for (const { line } of section.rows) drafts.skip(line, reason);
  }
  return layout.format;
}
