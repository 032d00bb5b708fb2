import type { Received, WordError } from '../../../common';
import { type Asking, type Frame, type Framed, type Message, PendingReply, type ReplyResult } from '../../framing';
import { hex, isRead } from '../../pdu';
import type { MasterLine } from './master-line';

const OVERRAN =
  'The receive FIFO overran, so part of the reply was lost on this side. ' +
  'Raise the bus clock, lower the baud rate, or read fewer registers at a time.';
const DOUBLED =
  'The chip has doubled bytes of the reply as they were read, too many to mend. ' +
  'Set Retries (retries), or read fewer registers at a time.';
const RAISE_TIMEOUT = 'Raise Time-out (timeoutMs) if the device is slow.';

/** One time that a Modbus request is on the line, and what the line's state adds to explain a failure. */
export class Attempt {
  readonly reply: PendingReply;
  readonly begunAt: number;
  /** Since the reply before it. */
  readonly pauseMs: number;
  /** When its last stop bit had left. */
  sentAt = Infinity;
  /** An intact frame that was passed over, since it may answer an earlier request. */
  doubted?: Frame;
  private readonly errors = new Set<WordError>();

  constructor(
    private readonly master: MasterLine,
    readonly frame: Framed,
    { anyUnit, isLate }: Pick<Asking, 'anyUnit'> & { isLate: (reply: Message) => boolean },
  ) {
    this.begunAt = master.line.now();
    this.pauseMs = master.pauseAt(this.begunAt);
    this.reply = new PendingReply(master.line, frame.bytes, this.begunAt, {
      anyUnit,
      isLate: (reply) => {
        const late = !this.reply.echoed && isLate(reply);
        if (late) this.doubted = reply;
        return late;
      },
    });
  }

  left(at: number): void {
    this.sentAt = at;
    this.reply.receiver.left(at);
  }

  received(chunk: Received): ReplyResult | undefined {
    for (const { error } of chunk.marks) this.errors.add(error);
    return this.reply.push(chunk);
  }

  timeout(timeoutMs: number): ReplyResult {
    return this.reply.timeout(timeoutMs, () => this.causeOfTimeout());
  }

  /** `message` with the fault on this side that may have caused it. */
  blame(message: string): string {
    if (this.errors.has('overrun')) return `${OVERRAN} ${message}`;
    return this.errors.has('doubled') ? `${DOUBLED} ${message}` : message;
  }

  /** What explains a time-out, beyond the bytes that were heard. */
  private causeOfTimeout(): string | undefined {
    const { master, reply, doubted, pauseMs } = this;
    if (doubted) {
      const done = isRead(reply.request.pdu) ? '' : 'This one may have been carried out. ';
      return `It sent ${hex(doubted.bytes)}, which may be its late reply to an earlier request. ${done}${RAISE_TIMEOUT}`;
    }
    const late = master.late.last;
    if (late && late.at > this.begunAt && late.unit === reply.foreign?.unit) {
      return `Unit ${late.unit} answered an earlier request instead, too late. ${RAISE_TIMEOUT}`;
    }
    if (reply.heardNothing && master.mayNeedPause(reply.request.unit, pauseMs)) {
      return (
        `Nothing was heard. This request came ${Math.round(pauseMs)} ms after the last reply, and the unit has answered ` +
        'only after a longer rest. If it needs one, raise Pause (pauseMs) in the settings of the UART.'
      );
    }
    const faults = (['framing', 'parity'] as const).filter((error) => this.errors.has(error));
    if (!faults.length || reply.foreign) return undefined;
    return `Heard ${reply.sampled} with ${faults.join(' and ')} errors: check the baud rate, the parity, and that A and B are not swapped.`;
  }
}
