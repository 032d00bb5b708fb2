import { MAX_RTU_FRAME } from './rtu';
import { rtuGapMs } from './rtu-gap';
import { MAX_STRAY, type RtuPiece, RtuSplitter } from './rtu-splitter';

/** A request and what became of it. */
export interface HeardTransaction {
  request: RtuPiece;
  /** `answered` includes an exception. `damaged`: bytes that may have been the reply failed the CRC. */
  outcome: 'answered' | 'broadcast' | 'unanswered' | 'damaged';
  reply?: RtuPiece;
  /** From the end of the request to the start of the reply. */
  replyMs?: number;
}

/** Every byte comes out in exactly one piece, in order. A transaction follows the piece that ends it, if one does. */
export type LineItem = { piece: RtuPiece; transaction?: never } | { transaction: HeardTransaction; piece?: never };

/** An exception, the shortest reply. */
const MIN_REPLY = 5;

/** Whether an intact frame of a known layout stands at the head of the bytes, or just behind a driver's glitch. */
export function beginsWithFrame(bytes: Uint8Array): boolean {
  for (let at = 0; at <= MAX_STRAY; at++) {
    if (new RtuSplitter().push(bytes.subarray(at, at + MAX_RTU_FRAME)).length) return true;
  }
  return false;
}

/** Decodes a line that others talk on, and pairs each reply with its request. Times are milliseconds. */
export class LineDecoder {
  private readonly splitter = new RtuSplitter();
  private open?: { request: RtuPiece; damaged: boolean };
  private lastAt = -Infinity;

  /**
   * @param wordMs the time of one character; set it again when the rate changes
   * @param timeoutMs a request counts as unanswered at the next request, or after this much silence
   */
  constructor(
    public wordMs: number,
    private readonly timeoutMs = 3000,
  ) {}

  /** When `heard` may next give something. */
  get deadline(): number {
    if (this.splitter.held) return this.lastAt + rtuGapMs(this.wordMs) + this.wordMs;
    return this.open ? this.open.request.lastAt + this.timeoutMs : Infinity;
  }

  /** Bytes still due of the frame that is arriving; 0 if it cannot tell. */
  get missing(): number {
    return this.splitter.missing;
  }

  /** `firstAt` and `lastAt` are when the first and the last of the bytes had arrived. */
  push(bytes: Uint8Array, firstAt: number, lastAt: number): LineItem[] {
    this.lastAt = lastAt;
    return this.pair(this.splitter.push(bytes, firstAt, lastAt));
  }

  /** Everything that had arrived by `time` has been pushed. */
  heard(time: number): LineItem[] {
    if (time < this.deadline) return [];
    const items = this.silence();
    return time < this.deadline ? items : [...items, ...this.closeRequest()];
  }

  /** No frame goes on past this point. */
  silence(): LineItem[] {
    return this.pair(this.splitter.silence());
  }

  /** The last request gets no reply any more. */
  closeRequest(): LineItem[] {
    this.splitter.closeRequest();
    return this.giveUp();
  }

  /** Bytes were lost here, or the recording ends: nothing that follows is paired with what came before. */
  interrupt(): LineItem[] {
    const items = this.silence();
    if (this.open) this.open.damaged = true;
    return [...items, ...this.closeRequest()];
  }

  private pair(pieces: RtuPiece[]): LineItem[] {
    const items = pieces.flatMap((piece) => this.itemsFor(piece));
    return this.splitter.awaitsReply ? items : [...items, ...this.giveUp()];
  }

  private itemsFor(piece: RtuPiece): LineItem[] {
    const { open } = this;
    if (piece.kind === 'request') {
      const items = [...this.giveUp(), { piece }];
      if (piece.bytes[0] === 0) return [...items, { transaction: { request: piece, outcome: 'broadcast' } }];
      this.open = { request: piece, damaged: false };
      return items;
    }
    if (open && piece.kind === 'reply') {
      this.open = undefined;
      const replyMs = Math.max(0, piece.firstAt - this.wordMs - open.request.lastAt);
      return [{ piece }, { transaction: { request: open.request, outcome: 'answered', reply: piece, replyMs } }];
    }
    if (open && piece.kind === 'stray' && piece.bytes.length >= MIN_REPLY) open.damaged = true;
    return [{ piece }];
  }

  private giveUp(): LineItem[] {
    const { open } = this;
    this.open = undefined;
    return open ? [{ transaction: { request: open.request, outcome: open.damaged ? 'damaged' : 'unanswered' } }] : [];
  }
}
