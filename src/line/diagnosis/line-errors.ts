import type { WordFormat } from '../../common';
import type { Chunk, Mark } from '../framing';
import { formatOfText, isHurried } from './text';
import { LAPSE_MS, type Trouble } from './trouble';

/** Fewer damaged bytes than this share are interference, not a wrong setting. */
const SHARE = 0.01;
/** A byte that is marked as noisy is often still right, so it takes more of those. */
const NOISE_SHARE = 0.05;
/** The evidence is summed over this long, and clean bytes end the trouble this long after the last error. */
const WINDOW_MS = 2000;
/** A receiver that starts in the middle of a stream may misread so many words before it finds their edges. */
const SETTLING_WORDS = 64;
/** A much faster sender's message arrives as a byte or two, often with no error. So it takes this many. */
const CLEAN_BYTES = 4;
const SAMPLE_BYTES = 128;

type Cause = 'framing' | 'stretched' | 'parity' | 'noise' | 'line';
type Line = WordFormat & { payload?: string; encoding?: string };

const none = () => ({
  bytes: 0,
  framing: 0,
  parity: 0,
  noise: 0,
  line: 0,
  doubted: 0,
  break: 0,
  sample: [] as number[],
});
const nameOf = ({ baud, dataBits, parity, stopBits }: WordFormat) =>
  `${baud} ${dataBits}${parity[0].toUpperCase()}${stopBits}`;

/** `line` on one byte marks the first after a restart. On several, one of them was bad, and the chip cannot say which. */
export const isRestart = ({ error, from, to }: Mark): boolean => error === 'line' && to - from === 1;

/** No bit of the word stands alone, its start and stop bits included. That holds for 17 of the 256 bytes. */
const isStretched = (byte: number) => !/^10|10$|010|101/.test(`1${byte.toString(2).padStart(8, '0')}0`);

/** Finds a wrong rate or format by the errors that it causes. */
export class LineErrors {
  private seen = none();
  private windowEndsAt = 0;
  private found?: { trouble: Trouble; at: number };
  private format?: string;
  private damagedAt = -Infinity;
  /** Since the last evidence. */
  private cleanBytes = 0;
  private lastAt = -Infinity;
  /** How many more words may be misread because of a restart. */
  private settling = 0;

  received({ bytes, marks, firstAt, lastAt }: Chunk): void {
    const { seen } = this;
    if (!seen.bytes) this.windowEndsAt = lastAt + WINDOW_MS;
    seen.bytes += bytes.length;
    for (let at = 0; at < bytes.length && seen.sample.length < SAMPLE_BYTES; at++) {
      if (!marks.some(({ error, from }) => error === 'break' && from === at)) seen.sample.push(bytes[at]);
    }
    if (firstAt - this.lastAt > WINDOW_MS / 4) this.settling = 0;
    this.lastAt = lastAt;
    const restart = marks.find(isRestart);
    if (restart) this.settling = restart.from + SETTLING_WORDS;
    let clean = true;
    for (const { error, from, to } of marks) {
      if (error !== 'framing' && error !== 'parity' && error !== 'noise' && error !== 'line' && error !== 'break')
        continue;
      if (from < this.settling) continue;
      seen[error] += error === 'line' ? 1 : to - from;
      if (error === 'line') seen.doubted += to - from;
      clean = false;
    }
    this.settling = Math.max(0, this.settling - bytes.length);
    this.cleanBytes = clean ? this.cleanBytes + bytes.length : 0;
    if (!clean) this.damagedAt = lastAt;
  }

  /** `overruns`: the FIFO has lately been full, which also leaves errors that the chip cannot name. */
  review(now: number, line: Line, overruns: boolean): Trouble | undefined {
    if (overruns) this.seen.line = this.seen.doubted = 0;
    const format = nameOf(line);
    if (this.format && this.format !== format) this.reset();
    this.format = format;
    const { cause, found } = this;
    // Binary data may hold any bytes, and who decodes ASCII may drop the parity bit on purpose.
    const theirs = line.payload === 'string' && line.encoding === 'utf8' ? misread(this.seen.sample) : undefined;
    // A wrong rate gives parity errors and noise too, so those alone change no verdict.
    const kept = cause === 'parity' || cause === 'noise' || cause === 'stretched' ? found?.trouble : undefined;
    if (cause)
      this.found = {
        trouble: kept ?? explain(cause, format),
        at: cause === 'stretched' ? this.lastAt : this.damagedAt,
      };
    else if (theirs) this.found = { trouble: theirs, at: this.lastAt };
    else if (found && now - found.at >= (this.cleanBytes >= CLEAN_BYTES ? WINDOW_MS : LAPSE_MS)) this.found = undefined;
    if (theirs || cause === 'stretched') this.cleanBytes = 0;
    if (cause || theirs || now >= this.windowEndsAt) this.seen = none();
    return this.found?.trouble;
  }

  private reset(): void {
    this.seen = none();
    this.found = undefined;
  }

  private get cause(): Cause | undefined {
    const { bytes, framing, parity, noise, line, doubted, break: breaks, sample } = this.seen;
    const many = (count: number, share = SHARE) => count > 0 && count >= share * bytes;
    // Each bit of a much slower sender is a break.
    if (many(framing) || (breaks >= 3 && 2 * breaks > bytes)) return 'framing';
    // At a half or a quarter of our rate, each bit is read as several, and there may be no error at all.
    const varied = breaks >= 3 || new Set(sample).size >= 3;
    if (varied && sample.length >= 4 && sample.every(isStretched)) return 'stretched';
    if (many(noise, NOISE_SHARE)) return 'noise';
    if (many(parity)) return 'parity';
    // One doubted burst counts only if it is most of what came.
    return (line > 1 || 2 * doubted > bytes) && many(2 * line) ? 'line' : undefined;
  }
}

/** The wrong settings that leave no error, and show only in the bytes themselves. */
export function misread(sample: number[] | Buffer): Trouble | undefined {
  const theirs = formatOfText(sample);
  if (!theirs && !isHurried(sample)) return undefined;
  if (!theirs) {
    const message =
      "The bytes that arrive look like those of a faster sender. Raise the UART's Baud rate (baud) to the device's.";
    return { kind: 'errors', text: 'faster sender: wrong baud rate?', message };
  }
  return {
    kind: 'errors',
    text: `wrong format: try ${theirs}`,
    message:
      `The bytes look like text that is sent as ${theirs}, with its parity bit read as data. ` +
      "Set the UART's Format (dataBits, parity) to that.",
  };
}

function explain(cause: Cause, format: string): Trouble {
  const seen = `Bytes arrive with ${cause} errors at ${format}.`;
  if (cause === 'stretched') {
    const message = `The bytes that arrive at ${format} look like those of a slower sender. Lower the UART's Baud rate (baud) to the device's.`;
    return { kind: 'errors', text: 'slower sender: wrong baud rate?', message };
  }
  if (cause === 'parity') {
    const remedy =
      "Set the UART's Parity (parity) and Data bits (dataBits) to the device's, and check its Baud rate (baud).";
    return { kind: 'errors', text: 'parity errors: wrong format?', message: `${seen} ${remedy}` };
  }
  const wiring = cause === 'noise' ? "the cable's ground and screen" : 'on RS-485 that A and B are not swapped';
  const remedy =
    "Set the UART's Baud rate (baud) and Format (dataBits, parity) to the device's. If they agree, check the chip's " +
    `Frequency (clockHz), and ${wiring}.`;
  return { kind: 'errors', text: `${cause} errors: wrong baud rate or format?`, message: `${seen} ${remedy}` };
}
