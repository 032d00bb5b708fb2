import {
  type Framable,
  type Frame,
  framingOf,
  type HeardTransaction,
  isFrame,
  longestReceived,
  MAX_STRAY,
  type Piece,
  piecesIn,
  Receiver,
  type Sink,
} from '../modbus/framing';
import { functionOf } from '../modbus/pdu';
import type { ByName } from './by-name';
import { isException, replyNote, requestNote } from './modbus-notes';
import { msText } from './row';
import type { Remarks, Show, Span } from './span';
import { noCount, type UnitCount } from './unit-counts';

/** The monitor does not know a master's time-out. */
const TIMEOUT_MS = 3000;
/** An exception. Fewer stray bytes than this are noise, not a damaged frame. */
const SHORTEST_REPLY = 5;
/** After so many rows without a frame, the line is no longer taken for Modbus. */
const MOST_STRAYS = 16;

export interface ModbusSink {
  show: Show;
  /** A row without bytes. */
  remark(at: number, remarks: Remarks): void;
  count(count: UnitCount): void;
  byName?: ByName;
}

/** Whether a frame stands at the head of a burst. One of an unknown layout must be all of it, or text would pass too. */
export function beginsWithFrame({ bytes, marks }: Span, config: Framable): boolean {
  const head = bytes.subarray(0, longestReceived(framingOf(config)));
  const [first, second] = piecesIn(head, { marks, exact: true, config });
  const piece: Piece | undefined = first.kind === 'stray' && first.bytes.length <= MAX_STRAY ? second : first;
  if (!piece || !isFrame(piece)) return false;
  return piece.bytes.length === bytes.length || isException(piece) || functionOf(piece.pdu) !== undefined;
}

/** Rows and counts for a line that carries Modbus, whoever its master is. */
export class ModbusRows implements Sink {
  private readonly line: { wordMs: number; config: Framable };
  private readonly receiver: Receiver;
  /** Of the bytes that the receiver holds. */
  private source: Pick<Span, 'direction' | 'address'> = { direction: 'rx' };
  private interrupting = false;
  private lastAt = 0;
  private strays = 0;

  constructor(
    private readonly port: string,
    private readonly sink: ModbusSink,
    readonly config: Framable,
  ) {
    this.line = { wordMs: 0, config };
    this.receiver = new Receiver(this.line, this, { timeoutMs: TIMEOUT_MS });
  }

  get lostTrack(): boolean {
    return this.strays >= MOST_STRAYS;
  }

  push(span: Span, wordMs: number): void {
    const { receiver, source } = this;
    const { direction, address } = span;
    if (direction !== source.direction || address !== source.address) receiver.flush();
    this.source = { direction, address };
    this.line.wordMs = wordMs;
    if (direction === 'tx') receiver.overheard(span);
    else receiver.push(span);
  }

  /** The line was seen to be silent after the last bytes. */
  silence(): void {
    this.receiver.silence();
  }

  heard(time: number): void {
    this.receiver.heard(time);
  }

  /** What became of an open request is unknown, so it counts as nothing but a request. */
  interrupt(): void {
    this.receiver.flush();
    this.interrupting = true;
    this.receiver.interrupt();
    this.interrupting = false;
  }

  piece(piece: Piece): void {
    const { kind, bytes, firstAt, lastAt, marks } = piece;
    const span = { ...this.source, bytes, firstAt, lastAt, marks };
    this.lastAt = lastAt;
    this.strays = kind === 'stray' ? this.strays + 1 : 0;
    if (!isFrame(piece)) {
      if (kind === 'echo') return this.sink.show(span, { note: 'echo of what was sent' });
      const errors = bytes.length >= SHORTEST_REPLY ? ['crc'] : [];
      return this.sink.show(span, { errors, note: 'no Modbus frame took these bytes' });
    }
    const remarks = remarksOn(piece, this.sink.byName);
    if (remarks.modbus === 'request') this.sink.count({ ...noCount(this.port, piece.unit), requests: 1 });
    if (!piece.mended) return this.sink.show(span, remarks);
    const note = `${remarks.note}; mended, as the chip had doubled a byte`;
    this.sink.show({ ...span, marks: marks.filter(({ error }) => error !== 'doubled') }, { ...remarks, note });
  }

  transaction({ request, outcome, reply, replyMs = 0 }: HeardTransaction): void {
    if (this.interrupting) return;
    const count = noCount(this.port, request.unit);
    if (reply) {
      const exceptions = Number(isException(reply));
      this.sink.count({ ...count, replies: 1, exceptions, replyMs: { min: replyMs, mean: replyMs, max: replyMs } });
    } else if (outcome === 'damaged') {
      this.sink.count({ ...count, badCrcs: 1 });
    } else if (outcome === 'unanswered') {
      this.sink.count({ ...count, timeouts: 1 });
      this.sink.remark(this.lastAt, { errors: ['timeout'], note: `unit ${count.unit}: no reply` });
    }
  }
}

function remarksOn(frame: Frame, byName?: ByName): Remarks {
  const { kind, transaction } = frame;
  if (kind === 'request') return { modbus: 'request', note: requestNote(frame, byName?.describe(frame)) };
  if (transaction?.outcome === 'uncertain') {
    return { modbus: 'request', errors: ['uncertain'], note: `${requestNote(frame)} (a retry, or a slow reply)` };
  }
  const timing = transaction ? `reply in ${msText(transaction.replyMs ?? 0)}` : 'late, or its request was not heard';
  const named = transaction && byName?.describe(transaction.request, frame);
  const note = `${replyNote(frame, transaction?.request, named)} (${timing})`;
  return { modbus: 'reply', errors: isException(frame) ? ['exception'] : [], note };
}
