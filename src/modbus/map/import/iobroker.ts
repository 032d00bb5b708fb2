/** Where ioBroker's modbus adapter reads its own TSV otherwise than a person reads a maker's table. */
import { describe } from '../../../common';
import type { Table } from '../field';
import { skip } from './drafts';
import type { Row } from './row';
import type { ColumnRole } from './types';

/** With aliases on, the adapter takes this from `_address`, however large that is: 97667 is holding register 57666. */
const FIRST_ALIAS = { holding: 40001, input: 30001, discrete: 10001, coil: 1 };

/** Each table is exported with columns of its own. A file without `cw` has been edited, and shows nothing. */
function tableOf(titles: string[]): Table | undefined {
  if (!titles.includes('cw')) return undefined;
  if (titles.includes('poll')) return titles.includes('type') ? 'holding' : 'coil';
  return titles.includes('type') ? 'input' : 'discrete';
}

/** The row as a maker would have written it. `titled` gives a cell by its column's title. */
export function fromIoBroker(row: Row, titles: string[], titled: (title: string) => string): Row {
  const { cell, note } = row;
  const cells: Partial<Record<ColumnRole, string>> = {};
  const layout = { ...row.layout };
  let table = layout.table ?? tableOf(titles);

  const alias = /^\d+$/.test(cell('address')) ? Number(cell('address')) : NaN;
  const from = table ?? (alias >= 50000 ? 'holding' : undefined);
  const address = from ? alias - FIRST_ALIAS[from] : NaN;
  if (layout.numbering === 'modicon' && address >= 0 && address <= 0xffff) {
    [table, layout.numbering, cells.address] = [from, 'wire', String(address)];
  }

  const type = cell('dataType');
  if (/^string16/.test(type)) skip(`Its type ${describe(type)} is UTF-16 text, which a field cannot hold.`);
  // The adapter goes by `len` only for text.
  if (!/^(string|rawhex)/.test(type)) cells.length = '';
  for (const role of ['scale', 'offset'] as const) {
    // It takes a comma for a point, and a factor of 0 for none.
    const number = Number(cell(role).replace(',', '.'));
    if (!Number.isNaN(number)) cells[role] = number === 0 ? '' : number.toExponential();
    if (cell('formula') || /^(string|rawhex)/.test(type)) cells[role] = '';
  }
  if (type === 'rawhex') {
    const registers = Number(cell('length') || 1);
    if (registers > 4) skip(`It is ${registers} registers as hexadecimal text. A number has at most 4: split it.`);
    if (cell('formula')) skip('Its formula works on hexadecimal text. Work it out in the flow.');
    cells.dataType = `uint${16 * registers}`;
    note('It is hexadecimal text in ioBroker, and an unsigned number here.');
  }
  if (titled('cw') === 'true') note('ioBroker writes it again in each cycle (cw). Here a flow must do that.');
  if (titled('wp') === 'true') note('ioBroker writes it as a pulse (wp). Here a flow must write the old value back.');
  return {
    ...row,
    layout,
    said: { ...row.said, ...(table && { table }) },
    cell: (role) => cells[role] ?? cell(role),
    written: cell('address'),
  };
}
