import { type RtuPiece, RtuSplitter } from './rtu-splitter';

export interface RtuRequest {
  unit: number;
  pdu: Buffer;
  /** When its last byte arrived. */
  lastAt: number;
  /** Bytes that had come after it by the time it was found. */
  followedBy: number;
}

/**
 * Finds the RTU requests in a line or a TCP stream, however it is cut. It skips stray bytes, damaged frames and the
 * traffic of other units. A request of a known layout comes out with its last byte. One of an unknown layout, or one
 * behind stray bytes, comes out at the next `pause` or `silence`. It holds 1 KB at most.
 */
export class RequestParser {
  private readonly splitter: RtuSplitter;

  /** @param serves which units' requests to give out; a broadcast is unit 0 */
  constructor(private readonly serves: (unit: number) => boolean = () => true) {
    this.splitter = new RtuSplitter(serves);
  }

  /** Bytes that wait for more, or for a `pause` or `silence`. */
  get held(): number {
    return this.splitter.held;
  }

  /** Bytes still due of the frame that is arriving; 0 if it cannot tell. */
  get missing(): number {
    return this.splitter.missing;
  }

  push(bytes: Uint8Array, firstAt?: number, lastAt?: number): RtuRequest[] {
    return this.requestsIn(this.splitter.push(bytes, firstAt, lastAt));
  }

  /** A TCP stream has been idle for a moment. An unfinished request is kept. */
  pause(): RtuRequest[] {
    return this.requestsIn(this.splitter.pause());
  }

  /** The line has been silent for 3.5 characters, or a stream for long. An unfinished request is dropped. */
  silence(): RtuRequest[] {
    return this.requestsIn(this.splitter.silence());
  }

  private requestsIn(pieces: RtuPiece[]): RtuRequest[] {
    let followedBy = pieces.reduce((sum, { bytes }) => sum + bytes.length, this.held);
    return pieces.flatMap(({ kind, bytes, lastAt }) => {
      followedBy -= bytes.length;
      if (kind !== 'request' || !this.serves(bytes[0])) return [];
      return { unit: bytes[0], pdu: bytes.subarray(1, -2), lastAt, followedBy };
    });
  }
}
