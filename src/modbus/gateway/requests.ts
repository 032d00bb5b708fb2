/** The two ways in which a TCP client frames its Modbus requests. */
import { mbapFrame, MbapParser, RequestParser, rtuFrame, type RtuRequest } from '../framing';

export interface Request {
  unit: number;
  pdu: Buffer;
  /** False where the client would take its answer for that of another. */
  awaited(): boolean;
  /** The bytes that carry its answer. */
  frame(reply: Uint8Array): Buffer;
}

/** One client's requests. They are taken one by one, so that the caller sets the pace. */
export interface Requests {
  /** Why the stream cannot be read on. */
  readonly malformed: string | undefined;
  push(bytes: Buffer): void;
  /** No more bytes come. */
  end(): void;
  next(): Request | undefined;
}

export class TcpRequests implements Requests {
  private readonly parser = new MbapParser();

  get malformed(): string | undefined {
    return this.parser.malformed;
  }

  push(bytes: Buffer): void {
    this.parser.push(bytes);
  }

  end(): void {
    // Each frame states its length, so nothing waits for the end.
  }

  next(): Request | undefined {
    const found = this.parser.next();
    return (
      found && { ...found, awaited: () => true, frame: (reply) => mbapFrame(found.transaction, found.unit, reply) }
    );
  }
}

/** After this much idle time a frame of unknown layout is whole; after that much, an unfinished one is given up. */
const PAUSE_MS = 20;
const SILENCE_MS = 1000;
/** Requests that come closer together than this were sent in one go. */
const IN_ONE_GO_MS = 50;

/**
 * An RTU reply does not name its request. So once a client has given up on one and sent the next, the earlier one's
 * answer is not sent: it would pass for the later one's.
 */
export class RtuRequests implements Requests {
  malformed: string | undefined;
  private readonly parser = new RequestParser();
  private found: Request[] = [];
  private timer?: NodeJS.Timeout;
  private batch = { lastAt: -Infinity };
  /** The first bytes, until a request has been found. */
  private opening?: Buffer = Buffer.alloc(0);

  /** `more` is called when time has brought a request out. `unread` says that the pause is ours, not the client's. */
  constructor(
    private readonly isBroadcast: (unit: number, pdu: Uint8Array) => boolean,
    private readonly unread: () => boolean,
    private readonly more: () => void,
  ) {}

  push(bytes: Buffer): void {
    if (this.opening && this.opening.length < 8) this.opening = Buffer.concat([this.opening, bytes.subarray(0, 260)]);
    const now = performance.now();
    this.take(this.parser.push(bytes, now, now));
    this.after(PAUSE_MS, () => {
      this.take(this.parser.pause());
      this.after(SILENCE_MS, () => this.end());
    });
  }

  end(): void {
    clearTimeout(this.timer);
    this.take(this.parser.silence());
    const { opening } = this;
    if (opening && opening.length >= 8 && opening.readUInt32BE(2) === opening.length - 6) {
      this.malformed = 'It sent Modbus TCP. Set the client to RTU over TCP, or Mode (mode) to Modbus TCP.';
    }
  }

  next(): Request | undefined {
    return this.found.shift();
  }

  private after(ms: number, then: () => void): void {
    clearTimeout(this.timer);
    if (!this.parser.held) return;
    const timer = (this.timer = setTimeout(() => {
      // Timers run before sockets are read, and after a stall the rest of the frame may be waiting there.
      setImmediate(() => {
        if (this.timer !== timer) return;
        if (this.unread()) return this.after(ms, then);
        then();
        this.more();
      });
    }, ms).unref());
  }

  private take(requests: RtuRequest[]): void {
    for (const { unit, pdu, lastAt } of requests) {
      this.opening = undefined;
      if (lastAt - this.batch.lastAt > IN_ONE_GO_MS) this.batch = { lastAt };
      const { batch } = this;
      batch.lastAt = lastAt;
      const awaited = () => batch === this.batch && !this.isBroadcast(unit, pdu);
      this.found.push({ unit, pdu, awaited, frame: (reply) => rtuFrame(unit, reply) });
    }
  }
}
