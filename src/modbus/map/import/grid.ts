/** Text as rows of cells, with the delimiter and the header found. */
import Papa from 'papaparse';
import { headerScore } from './columns';
import { FileProblem } from './drafts';

export interface GridRow {
  line: number;
  cells: string[];
  /** In a workbook: by column, the text of a merged cell that reaches down into this row. */
  merged?: Record<number, string>;
}

export interface Sheet {
  name: string;
  rows: GridRow[];
}

export interface Grid {
  /** Of a workbook's sheet. */
  name?: string;
  header?: GridRow;
  /** Titles and the like. */
  above: GridRow[];
  rows: GridRow[];
}

const DELIMITERS = ['\t', ';', ',', '|'];
const HEAD_LINES = 60;
const MAX_LINE = 20_000;
/** `textOfFile` lets none through. */
const NO_QUOTES = '\0';

function split(text: string, delimiter: string, quoteChar = '"'): GridRow[] | undefined {
  const rows: GridRow[] = [];
  let [line, from, sound] = [1, 0, true];
  Papa.parse<string[]>(text, {
    delimiter,
    quoteChar,
    newline: '\n',
    fastMode: false,
    step({ data, errors, meta }, parser) {
      if (errors.length > 0) {
        sound = false;
        return parser.abort();
      }
      // A cell keeps its quotes if a space comes before them.
      const cells = data.map((cell) => cell.replace(/^ +"([^"]*)" *$/, '$1').trim());
      // A rule, as under the header of a Markdown table, is as empty as an empty row.
      if (cells.some((cell) => /[^-:=\s]/.test(cell))) rows.push({ line, cells });
      for (; from < meta.cursor; from++) if (text[from] === '\n') line++;
    },
  });
  return sound ? rows : undefined;
}

/** A stray quote would swallow the rows after it, so such a file is read a line at a time. */
function rowsOf(text: string, delimiter: string): GridRow[] {
  const alone = (one: string) => (one.trim() && (split(one, delimiter) ?? split(one, delimiter, NO_QUOTES))) || [];
  return (
    split(text, delimiter) ??
    text.split('\n').flatMap((one, index) => alone(one).map(({ cells }) => ({ line: index + 1, cells })))
  );
}

/** The first row that names columns, unless a title came before one that names more. */
function headerIn(rows: GridRow[]): { line?: number; score: number } {
  const first = rows.findIndex(({ cells }) => headerScore(cells) > 0);
  if (first < 0) return { score: 0 };
  const near = rows.slice(first, first + 3).map(({ line, cells }) => ({ line, score: headerScore(cells) }));
  return near.sort((a, b) => b.score - a.score)[0];
}

export function readGrid(text: string): Grid {
  const long = text.split('\n').findIndex((line) => line.length > MAX_LINE);
  if (long >= 0) {
    const message = `Line ${long + 1} has over ${MAX_LINE} characters, so this is no table of registers. Remove that line.`;
    throw new FileProblem('TOO_LARGE', 'file', message);
  }
  const head = new RegExp(`^(?:\\n*[^\\n]*){1,${HEAD_LINES}}`).exec(text.slice(0, 200_000))?.[0] ?? '';
  const [best] = DELIMITERS.map((delimiter) => {
    const rows = rowsOf(head, delimiter);
    return { delimiter, ...headerIn(rows), split: rows.filter(({ cells }) => cells.length > 1).length };
  }).sort((a, b) => b.score - a.score || b.split - a.split);
  return gridOf(rowsOf(text, best.delimiter), best);
}

export function gridOf(rows: GridRow[], header = headerIn(rows.slice(0, HEAD_LINES))): Grid {
  const at = rows.findIndex(({ line }) => line === header.line);
  return { header: rows[at], above: rows.slice(0, Math.max(at, 0)), rows: rows.slice(at + 1) };
}
