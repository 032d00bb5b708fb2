import type { WordFormat } from '../../chip';
import { formatName } from '../../settings/word-format';

/** A rate, and a format as in `8N1`. */
export interface Setting {
  baud: number;
  format: string;
}

export const settingOf = (line: WordFormat): Setting => ({ baud: line.baud, format: formatName(line) });

export interface Progress {
  done: number;
  total: number;
  leftMs: number;
}

export interface Watch<P extends Progress> {
  /** Stops it. It then resolves with what it has found so far. */
  signal?: AbortSignal;
  /** Called before each step. */
  onProgress?(progress: P): void;
  now?(): number;
}
