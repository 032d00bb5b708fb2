import { sliceOf } from '../../common';
import type { Chunk } from '../../line/framing';
import { isPlausibleRequest, requestLength, usualReplyLength } from '../pdu/functions';
import { DelimitedFinder } from './delimited-finder';
import { Echo } from './echo';
import { Finder, type Found } from './finder';
import { type LineFraming, MAX_PDU, type Message } from './framing';
import { type Framable, framingOf } from './framings';
import { Held } from './held';
import { type Asking, Pairing } from './pairing';
import type { Piece, Sink } from './pieces';

/** What a receiver must know of its line. */
export interface ModbusLine {
  /** The time of one character. It is looked up at each use, since the rate may change. */
  readonly wordMs: number;
  /** Another framing reopens the port, so this is read once. */
  readonly config?: Framable;
  /** Told of each frame that doubled bytes were taken out of, by when it ended. */
  mended?(at: number): void;
}

export interface ReceiverOptions {
  /** Whether a unit is one of our own. */
  serves?: (unit: number) => boolean;
  /** A request counts as unanswered at the next request, or after this long. */
  timeoutMs?: number;
  /** Nothing on the way can double a byte without marking it, as on TCP. */
  exact?: boolean;
}

/** The silence that must go before a frame. */
export const gapMs = ({ wordMs, config }: ModbusLine): number => framingOf(config).gapMs(wordMs);

/** After so long without a byte, a frame has ended. Every role takes it from here. */
export const silenceMs = ({ wordMs, config }: ModbusLine): number => framingOf(config).silenceMs(wordMs);

/** How long the longest frame takes. */
export const longestMs = ({ wordMs, config }: ModbusLine): number => framingOf(config).sizeOf(MAX_PDU) * wordMs;

/**
 * Cuts the bytes of a Modbus line into requests and replies, for every role. It owns silence, stray bytes, the echo
 * of what is sent, and the mending of bytes that the chip has doubled.
 *
 * A frame at the head of the bytes comes out with its last byte. Anything else waits for silence, or for more bytes
 * than a frame can hold, so that a run in a frame's data is not taken for a frame. It holds four frames' worth at most.
 */
export class Receiver {
  /** When the last byte arrived. */
  lastAt = -Infinity;
  /** Bytes are held, and the line has not been found silent since they came. */
  arriving = false;
  readonly framing: LineFraming;
  private readonly held = new Held();
  private readonly pairing: Pairing;
  private readonly echo: Echo;
  private readonly finder: Finder;
  /** `missing`, which the driver asks for at every poll. It holds until the bytes change. */
  private due?: number;

  constructor(
    private readonly line: ModbusLine,
    private readonly sink: Sink,
    private readonly options: ReceiverOptions = {},
  ) {
    this.framing = framingOf(line.config);
    this.pairing = new Pairing(sink, options.serves);
    this.echo = new Echo(this.held, this.framing);
    const parts = [this.held, this.framing, this.pairing, this.echo, options.exact ?? false] as const;
    const { delimiters } = this.framing;
    this.finder = delimiters ? new DelimitedFinder(delimiters, ...parts) : new Finder(...parts);
  }

  /** Whether the line returns what is sent, as last seen. */
  get echoes(): boolean | undefined {
    return this.echo.seen;
  }

  /** Bytes that have not come out yet. */
  get pending(): number {
    return this.held.length;
  }

  /** From then on the line counts as silent, unless more comes. */
  get silentAt(): number {
    return this.lastAt + silenceMs(this.line);
  }

  /** When `heard` may next give something. */
  get deadline(): number {
    return this.arriving ? this.silentAt : Math.min(this.abandonedAt, this.unansweredAt);
  }

  /** Bytes still due of a master's usual reply, or else of the frame that is arriving; 0 if it cannot tell. */
  get missing(): number {
    return this.arriving || this.pairing.open?.asking ? (this.due ??= this.countMissing()) : 0;
  }

  /** A master begins to send this request. From then on only its reply counts as one. */
  ask(bytes: Buffer, startAt: number, asking: Asking = {}): Message {
    const message = this.framing.decode(bytes) ?? this.framing.peek(bytes, 0);
    const lastAt = startAt + bytes.length * this.line.wordMs;
    const { unit, pdu } = message;
    this.pairing.ask({ kind: 'request', unit, pdu, bytes, firstAt: startAt, lastAt, marks: [], mended: false }, asking);
    this.echo.expect(bytes, lastAt);
    this.due = undefined;
    return message;
  }

  /** A slave begins to send this reply. */
  answer(bytes: Buffer, startAt: number): void {
    this.echo.expect(bytes, startAt + bytes.length * this.line.wordMs);
  }

  /** That request had not left yet at this time, as when it had to wait behind other bytes. */
  stillLeaving(at: number): void {
    this.echo.stillLeaving(at);
  }

  /** The last stop bit of that request or reply has left. */
  left(at: number): void {
    this.echo.left(at);
  }

  /** Another user of this UART has sent these bytes. They come out as pieces, like those that are received. */
  overheard(chunk: Chunk): void {
    const { echo, finder, pairing } = this;
    this.flush();
    if (pairing.open?.own) pairing.close();
    echo.settle();
    finder.own = true;
    this.push(chunk);
    this.flush();
    finder.own = false;
    echo.expect(chunk.bytes, chunk.lastAt);
    echo.left(chunk.lastAt);
  }

  push(chunk: Chunk): void {
    const { bytes, marks, firstAt, lastAt } = chunk;
    if (!bytes.length) return;
    const asked = this.pairing.open?.asking !== undefined;
    if (asked && this.echo.isEarly(firstAt)) this.finder.earlyByte = this.held.total;
    this.lastAt = lastAt;
    let from = 0;
    // A loss lies before one of the bytes that it marks. It cannot hide a request from the master itself.
    if (marks.length && !asked) {
      const losses = marks.flatMap((mark) => (mark.error === 'overrun' ? [mark.from, mark.to - 1] : []));
      for (const loss of losses.sort((a, b) => a - b)) {
        this.add(chunk, from, loss);
        this.interrupt();
        from = Math.max(from, loss);
      }
    }
    this.add(chunk, from, bytes.length);
  }

  /** Everything that had arrived by `time` has been pushed. */
  heard(time: number): void {
    this.echo.heard(time);
    if (this.arriving && time >= this.silentAt) this.silence();
    if (this.arriving) return;
    if (time >= this.deadline) this.flush();
    if (time >= this.unansweredAt) this.pairing.close();
  }

  /** The line has been silent. Only the start of a frame that may pause is kept, as some devices do within a reply. */
  silence(): void {
    if (!this.arriving) return;
    this.arriving = false;
    this.due = undefined;
    this.search(0);
    const { damaged, unfinishedAt } = this.finder.awaitedReply(this.pending);
    this.takeStray(damaged ? this.pending : (unfinishedAt ?? this.pending));
    this.held.pause();
  }

  /** A stream without a line's timing has been idle for a moment. Any frame may still go on. */
  pause(): void {
    if (!this.pending) return;
    const { pdu } = this.framing.peek(this.held.bytes, 0);
    const unfinished = this.framing.sizeOf(requestLength(pdu) ?? 0) > this.pending && isPlausibleRequest(pdu);
    if (!unfinished) this.search(0);
    this.held.pause();
  }

  /** No frame goes on past this point, so all that is held comes out. */
  flush(): void {
    this.silence();
    this.takeStray(this.pending);
  }

  /** Bytes were lost here: nothing that follows is paired with what came before. */
  interrupt(): void {
    this.flush();
    if (this.pairing.open) this.pairing.open.damaged = true;
    this.pairing.close();
  }

  /** When a frame with delimiters has paused for too long. */
  private get abandonedAt(): number {
    return this.pending ? this.silentAt + (this.framing.delimiters?.pauseMs ?? Infinity) : Infinity;
  }

  private get unansweredAt(): number {
    const { open } = this.pairing;
    const { timeoutMs } = this.options;
    return open && timeoutMs !== undefined ? open.request.lastAt + timeoutMs : Infinity;
  }

  private countMissing(): number {
    const { pending, finder } = this;
    const { open } = this.pairing;
    if (!open?.asking) return Math.max(0, (finder.readingsAt(0)[0]?.size ?? 0) - pending);
    const usual = usualReplyLength(open.request.pdu);
    const begun = pending - (finder.awaitedReply(pending).unfinishedAt ?? pending);
    return usual && Math.max(0, this.framing.sizeOf(usual) - begun);
  }

  /** In slices, so that what is held stays small however much comes at once. */
  private add(chunk: Chunk, from: number, to: number): void {
    const { longest } = this.finder;
    for (; from < to; from += longest) {
      this.held.add(sliceOf(chunk, from, Math.min(from + longest, to)));
      this.takePrompt();
      if (this.pending >= 3 * longest) {
        this.search(2 * longest);
        this.takeStray(this.pending - 2 * longest);
        this.takePrompt();
      }
      this.arriving = this.pending > 0;
      this.due = undefined;
    }
  }

  private takePrompt(): void {
    for (let found; (found = this.finder.promptFrame());) this.take(found);
  }

  /** Takes every frame that starts before the last `keep` bytes. */
  private search(keep: number): void {
    for (let found; (found = this.finder.nextFrame(keep));) this.take(found);
  }

  private take({ at, size, kind, message, mended = false }: Found): void {
    this.takeStray(at);
    const { bytes, firstAt, lastAt, marks } = this.held.take(size);
    if (kind === 'echo' || !message) {
      this.echo.settle(true);
      return this.sink.piece?.({ kind: 'echo', bytes, firstAt, lastAt, marks });
    }
    if (mended) this.line.mended?.(lastAt);
    const frame = { kind, unit: message.unit, pdu: message.pdu, bytes, firstAt, lastAt, marks, mended };
    this.pairing.frame(frame, this.finder.own, this.line.wordMs);
  }

  private takeStray(length: number): void {
    if (length <= 0) return;
    const noise = this.held.noiseIn(length);
    const damagedReply = this.pairing.open?.asking && this.finder.awaitedReply(length).damaged;
    this.sink.piece?.({ kind: 'stray', ...this.held.take(length), damagedReply });
    this.pairing.stray(length, noise);
  }
}

interface Recording extends Pick<ReceiverOptions, 'exact'>, Pick<ModbusLine, 'config'> {
  /** The bytes are what a master heard after it had sent this. */
  request?: Buffer;
  marks?: Chunk['marks'];
}

/** The pieces of bytes that were recorded up to a silence. */
export function piecesIn(bytes: Buffer, { request, marks = [], exact, config }: Recording = {}): Piece[] {
  const pieces: Piece[] = [];
  const receiver = new Receiver({ wordMs: 0, config }, { piece: (piece) => void pieces.push(piece) }, { exact });
  if (request) receiver.ask(request, 0);
  receiver.push({ bytes, marks, firstAt: 0, lastAt: 0 });
  receiver.flush();
  return pieces;
}
