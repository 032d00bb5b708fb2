import { isUtf8 } from 'node:buffer';
import { StringDecoder } from 'node:string_decoder';
import type { UartSettings } from '../chip';
import type { Frame, LineError } from '../service/client';
import type { Message } from './types';

const REPLACEMENT = '\ufffd';

/** Turns frames into messages, as a port's settings say. */
export class FrameDecoder {
  private readonly utf8 = new StringDecoder('utf8');
  /** The errors of a frame that held no whole character. */
  private carried: LineError[] = [];
  private warned = false;

  constructor(private readonly warn: (message: string) => void) {}

  /** A frame that stands alone. */
  whole(frame: Frame, settings: UartSettings): Message {
    return this.decode(frame, settings, (bytes) => bytes.toString());
  }

  /** The next frame of the line. A UTF-8 character that is split between two comes out whole, in the second. */
  next(frame: Frame, settings: UartSettings): Message | undefined {
    const endsText = !frame.partial && (settings.split === 'delimiter' || settings.split === 'prefix');
    const message = this.decode(frame, settings, (bytes) => (endsText ? this.utf8.end(bytes) : this.utf8.write(bytes)));
    if (this.carried.length) message.errors = [...new Set([...this.carried, ...(frame.errors ?? [])])];
    const nothingYet = message.payload === '' && frame.bytes.length > 0;
    this.carried = (nothingYet && message.errors) || [];
    return nothingYet ? undefined : message;
  }

  private decode(
    { bytes, ...about }: Frame,
    { payload, encoding }: UartSettings,
    utf8: (bytes: Buffer) => string,
  ): Message {
    if (about.address === undefined) delete about.address;
    // A copy, since the bytes may be a view of a whole batch.
    if (payload === 'buffer') return { payload: Buffer.from(bytes), ...about };
    if (encoding === 'hex' || encoding === 'latin1') return { payload: bytes.toString(encoding), ...about };
    // Node's own ASCII would drop the high bit without a sign.
    const text = encoding === 'ascii' ? bytes.toString('latin1').replace(/[\x80-\xff]/g, REPLACEMENT) : utf8(bytes);
    if (!this.warned && !about.errors && text.includes(REPLACEMENT) && (encoding === 'ascii' || !isUtf8(bytes))) {
      this.warned = true;
      this.warn(
        `Some received bytes are not ${encoding} text, and show as ${REPLACEMENT}. Check the baud rate; ` +
          'if it is right, set encoding to latin1 or payload to buffer.',
      );
    }
    return { payload: text, ...about };
  }
}
