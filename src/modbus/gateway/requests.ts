/** The two ways in which a TCP client frames its Modbus requests. */
import { MBAP, MbapParser, type Piece, Receiver, rtuFrame } from '../framing';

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
    return found && { ...found, awaited: () => true, frame: (reply) => MBAP.encode({ ...found, pdu: reply }) };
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
  private readonly receiver = new Receiver(
    { wordMs: 0 },
    { piece: (piece) => this.take(piece) },
    { serves: () => true, exact: true },
  );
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
    this.receiver.push({ bytes, firstAt: now, lastAt: now, marks: [] });
    this.after(PAUSE_MS, () => {
      this.receiver.pause();
      this.after(SILENCE_MS, () => this.end());
    });
  }

  end(): void {
    clearTimeout(this.timer);
    this.receiver.flush();
    if (this.opening && MBAP.decode(this.opening)) {
      this.malformed = 'It sent Modbus TCP. Set the client to RTU over TCP, or Mode (mode) to Modbus TCP.';
    }
  }

  next(): Request | undefined {
    return this.found.shift();
  }

  private after(ms: number, then: () => void): void {
    clearTimeout(this.timer);
    if (!this.receiver.pending) return;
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

  private take(piece: Piece): void {
    if (piece.kind !== 'request') return;
    const { unit, pdu, lastAt } = piece;
    this.opening = undefined;
    if (lastAt - this.batch.lastAt > IN_ONE_GO_MS) this.batch = { lastAt };
    const { batch } = this;
    batch.lastAt = lastAt;
    const awaited = () => batch === this.batch && !this.isBroadcast(unit, pdu);
    this.found.push({ unit, pdu, awaited, frame: (reply) => rtuFrame(unit, reply) });
  }
}
