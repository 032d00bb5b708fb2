import { type HeardTransaction, LineDecoder, type LineItem, type RtuPiece } from '../modbus/framing';
import { mayMirror } from '../modbus/pdu/reply-length';
import { isException, replyNote, requestNote } from './modbus-notes';
import { msText } from './row';
import { joined, partOf, type Remarks, restOf, type Show, type Span } from './span';
import { noCount, type UnitCount } from './unit-counts';

/** Some devices pause inside a frame, which a master of ours forgives. */
const PAUSE_MS = 50;
/** An exception. Fewer stray bytes than this are noise, not a damaged frame. */
const SHORTEST_REPLY = 5;
/** After so many rows without a frame, the line is no longer taken for Modbus. */
const MOST_STRAYS = 16;

export interface ModbusSink {
  show: Show;
  /** A row without bytes. */
  remark(at: number, remarks: Remarks): void;
  count(count: UnitCount): void;
}

/** Rows and counts for a line that carries Modbus RTU, whoever its master is. */
export class ModbusRows {
  private readonly decoder: LineDecoder;
  /** What the decoder holds, with the direction and the marks that it knows nothing of. */
  private held?: Span;
  private quiet = false;
  private awaited?: Span;
  private lastSent?: Span;
  private lastAt = 0;
  private strays = 0;

  constructor(
    private readonly port: string,
    private readonly sink: ModbusSink,
    wordMs: number,
  ) {
    this.decoder = new LineDecoder(wordMs);
  }

  get lostTrack(): boolean {
    return this.strays >= MOST_STRAYS;
  }

  push(span: Span, wordMs: number): void {
    if (this.held && (this.held.direction !== span.direction || this.endedBy(span.firstAt))) this.endFrame();
    this.decoder.wordMs = wordMs;
    this.quiet = false;
    const rest = span.direction === 'rx' ? this.withoutEcho(span) : (this.lastSent = span);
    // A second try of a write looks like its reply, but we do not answer ourselves.
    if (span.direction === 'tx' && this.awaited?.direction === 'tx') this.take(this.decoder.closeRequest());
    if (!rest) return;
    this.held = joined(this.held, rest);
    this.take(this.decoder.push(rest.bytes, rest.firstAt, rest.lastAt));
    if (span.direction === 'tx') this.endFrame();
  }

  /** The line was seen to be silent after the last bytes. */
  silence(): void {
    this.quiet = true;
  }

  heard(time: number): void {
    if (this.held && this.endedBy(time)) this.endFrame();
    if (!this.held) this.take(this.decoder.heard(time));
  }

  /** What became of an open request is unknown, so it counts as nothing but a request. */
  interrupt(): void {
    this.endFrame();
    this.decoder.closeRequest();
    this.awaited = undefined;
  }

  private endedBy(time: number): boolean {
    return this.quiet && (!this.decoder.missing || time - (this.held?.lastAt ?? 0) > PAUSE_MS);
  }

  private endFrame(): void {
    this.take(this.decoder.silence());
  }

  /** A transceiver whose receiver stays on hears what we send, while we send it. */
  private withoutEcho(span: Span): Span | undefined {
    const sent = this.lastSent;
    this.lastSent = undefined;
    if (!sent) return span;
    const length = Math.min(sent.bytes.length, span.bytes.length);
    const inTime = span.firstAt <= sent.lastAt + this.decoder.wordMs;
    // A late read shifts the times, so they decide only where the bytes could also be a reply.
    if (!inTime && (length < sent.bytes.length || mayMirror(sent.bytes))) return span;
    if (sent.bytes.compare(span.bytes, 0, length, 0, length) !== 0) return span;
    this.sink.show(partOf(span, 0, length), { note: 'echo of what was sent' });
    this.lastSent = restOf(sent, length);
    return restOf(span, length);
  }

  private take(items: LineItem[]): void {
    items.forEach(({ piece, transaction }, at) => {
      if (transaction) this.conclude(transaction);
      else this.showPiece(piece, items[at + 1]?.transaction);
    });
  }

  private showPiece(piece: RtuPiece, next: HeardTransaction | undefined): void {
    const held = this.held as Span;
    const { kind, bytes, firstAt, lastAt } = piece;
    const span = { ...partOf(held, 0, bytes.length), firstAt, lastAt };
    this.held = restOf(held, bytes.length);
    this.lastAt = lastAt;
    this.strays = kind === 'stray' ? this.strays + 1 : 0;
    if (kind === 'stray') {
      const errors = bytes.length >= SHORTEST_REPLY ? ['crc'] : [];
      return this.sink.show(span, { errors, note: 'no Modbus frame took these bytes' });
    }
    if (kind === 'request') {
      this.awaited = span;
      this.sink.count({ ...noCount(this.port, bytes[0]), requests: 1 });
      return this.sink.show(span, { modbus: 'request', note: requestNote(bytes) });
    }
    const paired = next?.reply === piece ? next : undefined;
    const timing = paired ? `reply in ${msText(paired.replyMs ?? 0)}` : 'late, or its request was not heard';
    const note = `${replyNote(bytes, paired?.request.bytes)} (${timing})`;
    this.sink.show(span, { modbus: 'reply', errors: isException(bytes) ? ['exception'] : [], note });
  }

  private conclude({ request, outcome, reply, replyMs = 0 }: HeardTransaction): void {
    const count = noCount(this.port, request.bytes[0]);
    this.awaited = undefined;
    if (reply) {
      const exceptions = Number(isException(reply.bytes));
      this.sink.count({ ...count, replies: 1, exceptions, replyMs: { min: replyMs, mean: replyMs, max: replyMs } });
    } else if (outcome === 'damaged') {
      this.sink.count({ ...count, badCrcs: 1 });
    } else if (outcome === 'unanswered') {
      this.sink.count({ ...count, timeouts: 1 });
      this.sink.remark(this.lastAt, { errors: ['timeout'], note: `unit ${count.unit}: no reply` });
    }
  }
}
