import type { WordError, WordMark } from '../common';
import type { Input } from './os-port';

const ESCAPE = 0xff;

/** Undoes termios's PARMRK: FF FF is the byte FF, FF 00 00 is a break, and FF 00 X is an X that came damaged. */
export class Unescaper {
  /** How many bytes of a sequence the last read ended with. */
  private begun = 0;

  take(raw: Buffer, damage: WordError): Input {
    const bytes = Buffer.allocUnsafe(raw.length);
    const marks: WordMark[] = [];
    let length = 0;
    for (const byte of raw) {
      if (byte === [ESCAPE, 0][this.begun]) {
        this.begun++;
        continue;
      }
      if (this.begun === 2) marks.push({ from: length, to: length + 1, error: byte ? damage : 'break' });
      this.begun = 0;
      bytes[length++] = byte;
    }
    return { bytes: bytes.subarray(0, length), marks };
  }
}
