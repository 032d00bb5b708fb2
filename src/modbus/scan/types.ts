/** A rate, and a format as in `8N1`. */
export interface Setting {
  baud: number;
  format: string;
}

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

export interface FoundUnit extends Setting {
  unit: number;
}

export interface ScanResult {
  found: FoundUnit[];
  /** Something answers these, but never intact: as two devices with one unit do, or one with another format. */
  damaged: FoundUnit[];
  /** Those of `found` that refused the read, which proves a device as well as a value does. */
  refused: (FoundUnit & { exception: number })[];
  stopped: boolean;
}

export interface ScanProgress extends Progress {
  phase: 'listening' | 'asking';
  trying: Setting & { unit?: number };
  found: FoundUnit[];
}

/** Likeliest first: a CRC or readable text vouches for a setting, where a lack of errors can be chance. */
export const KINDS = ['modbus', 'text', 'binary', 'damaged', 'nothing', 'unreachable'] as const;

/** What one setting heard. */
export interface Sampled extends Setting {
  kind: (typeof KINDS)[number];
  bytes: number;
  /** How many of them had a line error. */
  errors: number;
  /** The first of them, in hex. */
  sample: string;
}

export interface RateResult {
  /** The likeliest first. */
  heard: Sampled[];
  /** The first, unless all that came was damaged. */
  best?: Sampled;
  /** Others that are as likely as `best`. With any here, there is no winner. */
  equals: Sampled[];
  stopped: boolean;
}

export interface RateProgress extends Progress {
  trying: Setting;
  heard: Sampled[];
}
