import type { WordFormat } from '../../chip/types';
import type { Received } from '../../driver';
import { LAPSE_MS, type Trouble } from './trouble';

/** Fewer damaged bytes than this share are noise, not a wrong setting. */
const SHARE = 0.01;
/** The evidence is summed over this long, and clean bytes end the trouble this long after the last error. */
const WINDOW_MS = 2000;

const none = () => ({ bytes: 0, framing: 0, parity: 0, line: 0, doubted: 0, break: 0 });
const nameOf = ({ baud, dataBits, parity, stopBits }: WordFormat) =>
  `${baud} ${dataBits}${parity[0].toUpperCase()}${stopBits}`;

/** Finds a wrong rate or format by the framing and parity errors that it causes. */
export class LineErrors {
  private seen = none();
  private windowEndsAt = 0;
  private found?: { trouble: Trouble; at: number };
  private format?: string;
  private damagedAt = -Infinity;
  private cleanAt = -Infinity;

  received({ bytes, marks, lastAt }: Received): void {
    const { seen } = this;
    if (!seen.bytes) this.windowEndsAt = lastAt + WINDOW_MS;
    seen.bytes += bytes.length;
    let clean = true;
    for (const { error, from, to } of marks) {
      if (error !== 'framing' && error !== 'parity' && error !== 'line' && error !== 'break') continue;
      // The chip may say no more than that one of a burst's words was bad.
      seen[error] += error === 'line' ? 1 : to - from;
      if (error === 'line' && to - from > 1) seen.doubted += to - from;
      clean = false;
    }
    if (clean) this.cleanAt = lastAt;
    else this.damagedAt = lastAt;
  }

  /** `overruns`: the FIFO has lately been full, which also leaves errors that the chip cannot name. */
  review(now: number, line: WordFormat, overruns: boolean): Trouble | undefined {
    if (overruns) this.seen.line = this.seen.doubted = 0;
    const format = nameOf(line);
    if (this.format && this.format !== format) this.reset();
    this.format = format;
    const { cause, found } = this;
    // A wrong rate gives parity errors too, so those alone change no verdict.
    const kept = cause === 'parity' ? found?.trouble : undefined;
    if (cause) this.found = { trouble: kept ?? explain(cause, format), at: this.damagedAt };
    else if (found && now - found.at >= (this.cleanAt > found.at ? WINDOW_MS : LAPSE_MS)) this.found = undefined;
    if (cause || now >= this.windowEndsAt) this.seen = none();
    return this.found?.trouble;
  }

  private reset(): void {
    this.seen = none();
    this.found = undefined;
  }

  private get cause(): 'framing' | 'parity' | 'line' | undefined {
    const { bytes, framing, parity, line, doubted, break: breaks } = this.seen;
    const many = (count: number) => count > 0 && count >= SHARE * bytes;
    // Each bit of a much slower sender is a break.
    if (many(framing) || (breaks >= 3 && 2 * breaks > bytes)) return 'framing';
    if (many(parity)) return 'parity';
    // One `line` also marks the first byte after a fault, so alone it counts only if its burst is most of what came.
    return (line > 1 || 2 * doubted > bytes) && many(2 * line) ? 'line' : undefined;
  }
}

function explain(cause: 'framing' | 'parity' | 'line', format: string): Trouble {
  const seen = `Bytes arrive with ${cause} errors at ${format}.`;
  if (cause === 'parity') {
    const remedy =
      "Set the UART's Parity (parity) and Data bits (dataBits) to the device's, and check its Baud rate (baud).";
    return { kind: 'errors', text: 'parity errors: wrong format?', message: `${seen} ${remedy}` };
  }
  const remedy =
    "Set the UART's Baud rate (baud) and Format (dataBits, parity) to the device's. If they agree, check the chip's " +
    'Frequency (clockHz), and on RS-485 that A and B are not swapped.';
  return { kind: 'errors', text: `${cause} errors: wrong baud rate or format?`, message: `${seen} ${remedy}` };
}
