/**
 * The cells of an .xlsx workbook. The editor loads this file only when it is given one.
 *
 * Cells are picked from the unpacked XML here, since the libraries that read whole workbooks bound neither the unpacked
 * size nor the grid that they fill up to a stray cell.
 */
import { unzipSync } from 'fflate';
import type { GridRow, Sheet } from './grid';

/** 10,000 rows of 25 columns take about a third of it. */
const MAX_UNPACKED = 32 * 1024 * 1024;
const MAX_CELLS = 1_000_000;
const MAX_COLUMNS = 200;
const MAX_SHEETS = 200;

const ENTITIES: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

const unescaped = (xml: string) =>
  xml
    .replace(/&(?:(lt|gt|amp|quot|apos)|#(\d{1,6}|x[\da-fA-F]{1,5}));/g, (_, name?: string, code?: string) =>
      name ? ENTITIES[name] : String.fromCodePoint(Number(`0${code}`)),
    )
    .replace(/_x([\dA-F]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));

interface XmlElement {
  attribute(name: string): string | undefined;
  inner: string;
}

/** Each element of a name that is never nested in itself, with any prefix. It takes linear time on any text. */
function* elements(xml: string, name: string): Generator<XmlElement> {
  const opening = new RegExp(`<((?:\\w{1,20}:)?${name})(?=[\\s/>])((?:[^<>"]|"[^<"]*"){0,2000})>`, 'g');
  for (let match; (match = opening.exec(xml));) {
    const [, tag, attributes] = match;
    const from = opening.lastIndex;
    const to = attributes.endsWith('/') ? from : xml.indexOf(`</${tag}>`, from);
    if (to < 0) throw new Error('It is damaged. Save it again.');
    opening.lastIndex = to;
    yield {
      attribute: (key) => new RegExp(`[\\s:]${key}\\s*=\\s*(["'])(.*?)\\1`, 's').exec(attributes)?.[2],
      inner: xml.slice(from, to),
    };
  }
}

function all<T>(xml: string, name: string, read: (element: XmlElement) => T): T[] {
  const found: T[] = [];
  for (const element of elements(xml, name)) {
    if (found.push(read(element)) > MAX_CELLS)
      throw new Error(`It has over ${MAX_CELLS} cells. Remove what lists no registers.`);
  }
  return found;
}

const innerOf = (xml: string, name: string) => all(xml, name, ({ inner }) => inner).join('');
/** What follows the first `rPh` is a guide to pronunciation. */
const textOf = (xml: string) => unescaped(innerOf(xml.split(/<(?:\w{1,20}:)?rPh\b/, 1)[0], 't'));

function unpack(bytes: Uint8Array): (path: string) => string {
  let size = 0;
  let files: Record<string, Uint8Array | undefined> = {};
  try {
    // fflate gives no more of an entry than the size that it states.
    files = unzipSync(bytes, {
      filter: (file) =>
        /^xl\/(_rels\/|worksheets\/)?[^/]+\.(xml|rels)$/.test(file.name) &&
        (size += Math.max(file.size, file.originalSize)) <= MAX_UNPACKED,
    });
  } catch {
    throw new Error('It is damaged. Save it again.');
  }
  if (size > MAX_UNPACKED) throw new Error('Unpacked, it is over 32 MiB. Remove what lists no registers.');
  if (!files['xl/workbook.xml']) throw new Error('It is another kind of zip file. Save it as .xlsx or as CSV.');
  return (path) => new TextDecoder().decode(files[path]);
}

/** For each style, whether it shows its number as a date or a time. */
function dateStyles(xml: string): boolean[] {
  const own = new Map(all(xml, 'numFmt', (format) => [format.attribute('numFmtId'), format.attribute('formatCode')]));
  return all(innerOf(xml, 'cellXfs'), 'xf', (style) => {
    const id = style.attribute('numFmtId') ?? '';
    const code = own.get(id)?.slice(0, 300);
    if (code === undefined) return /^(1[4-9]|2[0-2]|4[5-7])$/.test(id);
    return /[dmyh]/i.test(unescaped(code).replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, ''));
  });
}

function valueOf(cell: XmlElement, strings: string[], dates: boolean[]): string {
  const [type = 'n', value] = [cell.attribute('t'), unescaped(innerOf(cell.inner, 'v'))];
  if (type === 'inlineStr') return textOf(cell.inner);
  // A formula that was never worked out must not pass for an empty cell.
  if (!value) return type !== 'str' && /<(\w+:)?f[\s>]/.test(cell.inner) ? '(a formula with no result)' : '';
  if (type === 's') return strings[Number(value)] ?? '(a text that is missing)';
  if (type === 'b') return String(value === '1');
  // A spreadsheet turns 4-7 or 1/10 into a date, whose number would pass for a value.
  if (type === 'd' || (type === 'n' && dates[Number(cell.attribute('s') ?? 0)])) return '(a date)';
  if (type !== 'n') return value;
  // With three decimals, the point could be taken for a thousands separator.
  return String(Number(Number(value).toPrecision(15))).replace(/^-?[1-9]\d{0,2}\.\d{3}$/, '$&0');
}

/** `C7` is column 2 of line 7. */
function placeOf(reference: string): { column: number; line: number } {
  const letters = [...(/^[A-Z]{1,3}/.exec(reference)?.[0] ?? '')];
  const column = letters.reduce((sum, letter) => 26 * sum + parseInt(letter, 36) - 9, 0) - 1;
  return { column, line: Number(reference.slice(letters.length)) };
}

export function readWorkbook(bytes: Uint8Array): Sheet[] {
  const part = unpack(bytes);
  const strings = all(part('xl/sharedStrings.xml'), 'si', ({ inner }) => textOf(inner));
  const dates = dateStyles(part('xl/styles.xml'));
  let [cellsLeft, textLeft] = [MAX_CELLS, MAX_UNPACKED];
  const spend = (cells: number, text = '') => {
    // One shared text may stand in any number of cells.
    if ((cellsLeft -= cells) < 0 || (textLeft -= text.length) < 0)
      throw new Error('It has too many cells, or too much text. Remove what lists no registers.');
  };

  function rowsOf(xml: string): GridRow[] {
    const rows = new Map<number, GridRow>();
    let line = 0;
    for (const row of elements(xml, 'row')) {
      line = Number(row.attribute('r') ?? line + 1);
      const cells: string[] = [];
      let column = -1;
      for (const cell of elements(row.inner, 'c')) {
        const reference = cell.attribute('r');
        column = reference ? placeOf(reference).column : column + 1;
        const text = cell.inner && valueOf(cell, strings, dates).replace(/\r\n?/g, '\n').trim();
        if (!text) continue;
        const at = Math.min(column, MAX_COLUMNS);
        spend(Math.max(1, at + 1 - cells.length), text);
        while (cells.length < at) cells.push('');
        cells[at] = text;
      }
      if (cells.length > 0) rows.set(line, { line, cells });
    }
    for (const merge of elements(xml, 'mergeCell')) {
      const [first, last = first] = (merge.attribute('ref') ?? '').split(':').map(placeOf);
      const text = rows.get(first.line)?.cells[first.column];
      for (let below = first.line + 1; text && below <= last.line; below++) {
        spend(1, text);
        const row = rows.get(below);
        if (row) (row.merged ??= {})[first.column] = text;
      }
    }
    return [...rows.values()];
  }

  const links = all(part('xl/_rels/workbook.xml.rels'), 'Relationship', (link) => link);
  const paths = new Map(links.map((link) => [link.attribute('Id'), link.attribute('Target')]));
  const sheets = all(part('xl/workbook.xml'), 'sheet', (sheet) => sheet);
  if (sheets.length > MAX_SHEETS) throw new Error(`It has over ${MAX_SHEETS} sheets. Remove what lists no registers.`);
  const taken = new Set<string>();
  return sheets.flatMap((sheet) => {
    const path = (paths.get(sheet.attribute('id')) ?? '').replace(/^(\/?xl\/)?/, 'xl/');
    const rows = taken.has(path) ? [] : rowsOf(part(path));
    taken.add(path);
    return rows.length > 0 ? { name: unescaped(sheet.attribute('name') ?? ''), rows } : [];
  });
}
