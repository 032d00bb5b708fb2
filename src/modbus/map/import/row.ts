import type { Note } from './drafts';
import type { Layout } from './layout';
import type { Said } from './titles';
import type { ColumnRole } from './types';

/** The first cell in that role that says something, or an empty text. */
export type Cell = (role: ColumnRole) => string;

export interface Row {
  cell: Cell;
  /** The cells of every column of labels or ranges. */
  values: string[];
  /** By the titles above it. */
  said: Said;
  layout: Layout;
  note: Note;
  /** The address by which the file's formulas know the row, if that is not its cell's. */
  written?: string;
}
