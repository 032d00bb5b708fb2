/** Tables: from manuals and spreadsheets, from ioBroker, and our own. */
import { describe } from '../../../common';
import { FIELD_KEYS, keysOfKind } from '../keys';
import { headerScore } from './columns';
import { type Draft, type Drafts, skip } from './drafts';
import { MAP_SETTINGS } from './export';
import type { Grid, GridRow } from './grid';
import { fromIoBroker } from './iobroker';
import { guessRoles, type Layout, listsRegisters, readLayout, type Roles } from './layout';
import { numberIn } from './scales';
import type { Cell } from './row';
import { readTableRow } from './table-row';
import { inWords, readTitle, Titles } from './titles';
import type { ColumnRole, ImportOptions } from './types';
import { readAccess, tableIn } from './words';

const SAYS_NOTHING = /^([-–—/]+|n\/?a|null)?$/i;
/** A spreadsheet's #N/A is a failed look-up. Where it stands for one of these, the row must not pass without it. */
const DECIDE: readonly string[] = ['table', 'dataType', 'byteOrder', 'bits', 'scale', 'divisor', 'offset'];

/** Not a numbered heading, such as "4.2 Holding registers". */
const isAddress = (text = '') => /^[$\d]/.test(text) && !/\s\p{L}{5}/u.test(text);

/** Our own export needs no interpreting, but a spreadsheet may have saved it since. */
function readExportedRow(cell: Cell, { mark }: Layout): Draft {
  const text: Cell = (role) => cell(role).replace(/^'/, '');
  const field: Record<string, unknown> = {};
  for (const key of FIELD_KEYS) field[key] = text(key === 'quantity' ? 'length' : key);
  for (const key of keysOfKind('number'))
    if (key !== 'address' && key !== 'quantity') field[key] = numberIn(text(key), mark) ?? text(key);
  for (const key of keysOfKind('flag')) if (readAccess(text(key))) field[key] = readAccess(text(key)) !== 'read';
  return { field };
}

class TableReader {
  private readonly titles = new Titles();

  constructor(private readonly drafts: Drafts) {}

  /** Whether the cells say something of the rows under them. */
  takeTitle(cells: string[], line?: number): boolean {
    const { said, unread } = readTitle(cells);
    for (const text of unread)
      this.drafts.note(
        `The title ${describe(text)} may bear on the values, and is not fully understood. Check them.`,
        line,
      );
    if (!inWords(said)) return false;
    this.titles.add(said);
    this.drafts.note(`By a title, rows that say nothing else are ${inWords(said)}.`, line);
    return true;
  }

  readRows({ header, rows }: Grid, layout: Layout): void {
    const addresses = layout.columns.indexOf('address');
    const table = tableIn(header?.cells[addresses] ?? '');
    if (table && table !== this.titles.said.table) this.takeTitle([header?.cells[addresses] ?? ''], header?.line);
    for (const row of rows) {
      const filled = row.cells.filter(Boolean);
      const mayBeTitle = layout.format === 'table' && filled.length <= 3 && !isAddress(row.cells[addresses]);
      if (!mayBeTitle || row.merged?.[addresses] || !this.takeTitle(filled, row.line))
        this.readRow(row, header?.cells ?? [], layout);
    }
  }

  private readRow({ line, cells, merged }: GridRow, titles: string[], layout: Layout): void {
    const { columns, width, format } = layout;
    const { drafts } = this;
    const says = (text: string, role: string) =>
      format === 'export' || role === 'name'
        ? text
        : text === '#N/A'
          ? DECIDE.includes(role)
          : !SAYS_NOTHING.test(text);
    // A merged cell speaks for each named row beside it. A row with no name of its own only continues the one above.
    const isNamed = cells[columns.indexOf(columns.includes('name') ? 'name' : 'description')];
    const texts = columns.map((_, column) => cells[column] || (isNamed && merged?.[column]) || '');
    const every = (role: ColumnRole) => texts.filter((text, column) => columns[column] === role && says(text, role));
    const cell: Cell = (role) => every(role)[0] ?? '';
    const titled = (title: string) => cells[titles.indexOf(title)] ?? '';
    drafts.add(line, (note) => {
      if (cells.slice(width).some(Boolean)) {
        if (columns[width - 1] !== 'description')
          skip('It has more cells than the header. Put quotes around a cell that holds the delimiter.');
        note('It has more cells than the header. They are taken for more of its description.');
      }
      if (format === 'export') {
        for (const key of MAP_SETTINGS) drafts.setting(key, cells[titles.indexOf(key)]?.replace(/^'/, ''));
        return readExportedRow(cell, layout);
      }
      if (/\d/.test(cell('address'))) drafts.requireDevice(cell('unitid'));
      const row = { cell, values: every('labels'), said: this.titles.said, layout, note };
      return readTableRow(format === 'iobroker' ? fromIoBroker(row, titles, titled) : row);
    });
  }
}

/** A manual's tables, pasted one after another, may each have columns of their own. */
function sectionsOf(grid: Grid): Grid[] {
  const sections: Grid[] = [{ ...grid, rows: [] }];
  for (const row of grid.rows) {
    const current = sections[sections.length - 1];
    // Two cells that only have a known word in them are more likely a title.
    const least = row.cells.filter(Boolean).length > 2 ? 1 : 4;
    if (!grid.header || row.cells.some((cell) => /^\d/.test(cell)) || headerScore(row.cells) < least)
      current.rows.push(row);
    else if (row.cells.join() !== current.header?.cells.join()) sections.push({ header: row, above: [], rows: [] });
  }
  return sections;
}

export function readTable(grid: Grid, roles: Roles, options: ImportOptions, drafts: Drafts): Layout['format'] {
  const note = (message: string) => drafts.note(message);
  const [first, ...others] = sectionsOf(grid);
  const layout = readLayout(first, roles, options, note);
  const reader = new TableReader(drafts);
  if (grid.name && layout.format === 'table') reader.takeTitle([grid.name]);
  for (const { line, cells } of grid.above) {
    if (/^\d\w*$/.test(cells[roles.indexOf('address')] ?? '')) drafts.skip(line, 'It stands above the header.');
    else if (layout.format !== 'export') reader.takeTitle(cells, line);
  }
  reader.readRows(first, layout);
  for (const section of others) {
    const own = guessRoles(section);
    if (listsRegisters(own)) {
      reader.readRows(section, readLayout(section, own, options, note));
      continue;
    }
    const reason = `The header in line ${section.header?.line} has no names or no addresses. Import that table by itself.`;
    for (const { line } of section.rows) drafts.skip(line, reason);
  }
  return layout.format;
}
