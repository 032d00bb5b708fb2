import { isUtf8 } from 'node:buffer';
import { Once } from '../../common';
import type { UartSettings } from '../../line/settings';
import type { Frame, LineError } from '../client';
import type { Message } from './types';

const REPLACEMENT = '\ufffd';

/** How many bytes at the end are the start of a UTF-8 character that is not complete. */
function unfinishedBytes(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80 || byte > 0xf4) return 0;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? back : 0;
  }
  return 0;
}

/** Turns frames into messages, as a port's settings say. */
export class FrameDecoder {
  /** The start of a character from the end of the last frame, with that frame's errors. */
  private carried?: { bytes: Buffer; errors: LineError[] };
  private readonly notText = new Once();

  constructor(private readonly warn: (message: string) => void) {}

  /** The next frame of the line. A UTF-8 character that is split between two comes out whole, in the second. */
  next(frame: Frame, settings: UartSettings): Message | undefined {
    const { payload, encoding, split } = settings;
    const joined = this.withCarried(frame);
    const { bytes, errors = [] } = joined;
    const endsText = !frame.partial && (split === 'delimiter' || split === 'prefix');
    const held = payload === 'string' && encoding === 'utf8' && !endsText ? unfinishedBytes(bytes) : 0;
    this.carried = undefined;
    if (!held) return this.whole(joined, settings);

    const nothingYet = held === bytes.length;
    this.carried = { bytes: Buffer.from(bytes.subarray(-held)), errors: nothingYet ? errors : (frame.errors ?? []) };
    return nothingYet ? undefined : this.whole({ ...joined, bytes: bytes.subarray(0, -held) }, settings);
  }

  /** A frame that stands alone. */
  whole({ bytes, ...about }: Frame, { payload, encoding }: UartSettings): Message {
    if (about.address === undefined) delete about.address;
    if (about.errors) about.errors = [...about.errors];
    // A copy, since the bytes may be a view of a whole batch.
    if (payload === 'buffer') return { payload: Buffer.from(bytes), ...about };
    if (encoding === 'hex' || encoding === 'latin1') return { payload: bytes.toString(encoding), ...about };
    // Node's own ASCII would drop the high bit without a sign.
    const text =
      encoding === 'ascii' ? bytes.toString('latin1').replace(/[\x80-\xff]/g, REPLACEMENT) : bytes.toString();
    if (
      !about.errors &&
      text.includes(REPLACEMENT) &&
      (encoding === 'ascii' || !isUtf8(bytes)) &&
      this.notText.first()
    ) {
      this.warn(
        `Some received bytes are not ${encoding} text, and show as ${REPLACEMENT}. Check the baud rate; ` +
          'if it is right, set encoding to latin1 or payload to buffer.',
      );
    }
    return { payload: text, ...about };
  }

  private withCarried(frame: Frame): Frame {
    if (!this.carried) return frame;
    const errors = [...new Set([...this.carried.errors, ...(frame.errors ?? [])])];
    return { ...frame, bytes: Buffer.concat([this.carried.bytes, frame.bytes]), ...(errors.length && { errors }) };
  }
}
