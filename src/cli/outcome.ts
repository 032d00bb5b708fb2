/** What a command found: as text, and as the data that `--json` prints. */
export interface Outcome {
  ok: boolean;
  text: string;
  data: object;
}

/** Rows with their columns lined up. */
export function table(rows: string[][]): string[] {
  const widthOf = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows.map((row) => `  ${row.map((cell, column) => cell.padEnd(widthOf(column))).join('  ')}`.trimEnd());
}
