import { mend, type Suspect } from '../../../common';
import type { Received, WordError } from '../../../common';
import { crc16, MAX_RTU_FRAME, type ReplyOutcome, ReplyReader } from '../../framing';
import { fitsRequest, hex, isRead, statedLength } from '../../pdu';
import type { MasterLine } from './master-line';

const OVERRAN =
  'The receive FIFO overran, so part of the reply was lost on this side. ' +
  'Raise the bus clock, lower the baud rate, or read fewer registers at a time.';
const DOUBLED =
  'The chip has doubled bytes of the reply as they were read, too many to mend. ' +
  'Set Retries (retries), or read fewer registers at a time.';
const RAISE_TIMEOUT = 'Raise Time-out (timeoutMs) if the device is slow.';
/** Bytes that a released bus may add before a frame. */
const MAX_STRAY = 2;

/** Where the bus is too slow to mark a doubled byte, any one pair of equal bytes may be it. */
const equalNeighbours = (bytes: Buffer): Suspect[] =>
  [...bytes.keys()]
    .filter((at) => bytes[at] === bytes[at + 1] && bytes[at] !== bytes[at - 1])
    .map((from) => ({ from, to: from + 2, burst: 0, copies: 1 }));

/** One time that a Modbus request is on the line, and what was heard after it. */
export class RtuAttempt {
  readonly reader: ReplyReader;
  readonly begunAt: number;
  /** Since the reply before it. */
  readonly pauseMs: number;
  /** When its last stop bit had left. */
  sentAt = Infinity;
  lastAt = -Infinity;
  /** Bytes have come since the line was last found silent. */
  silenceDue = false;
  /** Nothing had arrived when the request had left, so nothing that follows is its echo. */
  leftInSilence = false;
  /** An intact frame that was passed over, since it may answer an earlier request. */
  doubted?: Buffer;
  private readonly errors = new Set<WordError>();
  /** What has come since the last silence, as far as it can be one frame with copies in it. */
  private burst: Buffer = Buffer.alloc(0);
  private suspects: Suspect[] = [];

  constructor(
    private readonly master: MasterLine,
    readonly frame: Buffer,
    private readonly rules: { anyUnit?: boolean; isLate(reply: Buffer): boolean },
  ) {
    this.begunAt = master.line.now();
    this.pauseMs = master.pauseAt(this.begunAt);
    this.reader = new ReplyReader(frame, { anyUnit: rules.anyUnit, isLate: (reply) => this.isLate(reply) });
  }

  received({ bytes, marks, firstAt, lastAt }: Received): ReplyOutcome | undefined {
    const at = this.burst.length;
    for (const { error, from, to, burst, copies = 1 } of marks) {
      this.errors.add(error);
      if (error !== 'doubled' || burst === undefined || at > 2 * MAX_RTU_FRAME) continue;
      this.suspects.push({ from: at + from, to: at + to, burst, copies });
    }
    if (at <= 2 * MAX_RTU_FRAME) this.burst = Buffer.concat([this.burst, bytes]);
    this.lastAt = lastAt;
    this.silenceDue = true;
    // No reply can begin before the request has had the time to leave.
    return this.reader.push(bytes, firstAt < this.begunAt + this.frame.length * this.master.line.wordMs);
  }

  silence(): ReplyOutcome | undefined {
    const { reader } = this;
    const { line } = this.master;
    const outcome = reader.silence();
    const mended = outcome?.ok || reader.echoed ? undefined : this.mended();
    this.silenceDue = false;
    this.burst = Buffer.alloc(0);
    this.suspects = [];
    if (!mended) return outcome;
    line.trace('mended the reply: took out what the chip had doubled');
    line.inbox.mends++;
    // Taken as if it had come so, it meets every rule for a reply.
    return reader.push(mended, false) ?? reader.silence();
  }

  /** `message` with the fault on this side that may have caused it. */
  blame(message: string): string {
    if (this.errors.has('overrun')) return `${OVERRAN} ${message}`;
    return this.errors.has('doubled') ? `${DOUBLED} ${message}` : message;
  }

  /** What explains a time-out, beyond the bytes that were heard. */
  causeOfTimeout(): string | undefined {
    const { master } = this;
    const { reader, doubted, pauseMs, frame } = this;
    if (doubted) {
      const done = isRead(frame.subarray(1)) ? '' : 'This one may have been carried out. ';
      return `It sent ${hex(doubted)}, which may be its late reply to an earlier request. ${done}${RAISE_TIMEOUT}`;
    }
    const late = master.late.last;
    if (late && late.at > this.begunAt && late.unit === reader.foreign?.[0]) {
      return `Unit ${late.unit} answered an earlier request instead, too late. ${RAISE_TIMEOUT}`;
    }
    if (reader.heardNothing && master.mayNeedPause(frame[0], pauseMs)) {
      return (
        `Nothing was heard. This request came ${Math.round(pauseMs)} ms after the last reply, and the unit has answered ` +
        'only after a longer rest. If it needs one, raise Pause (pauseMs) in the settings of the UART.'
      );
    }
    const faults = (['framing', 'parity'] as const).filter((error) => this.errors.has(error));
    if (!faults.length || reader.foreign) return undefined;
    return `Heard ${reader.heard} with ${faults.join(' and ')} errors: check the baud rate, the parity, and that A and B are not swapped.`;
  }

  private isLate(reply: Buffer): boolean {
    const late = !this.reader.echoed && this.rules.isLate(reply);
    if (late) this.doubted = Buffer.from(reply);
    return late;
  }

  /** The reply without the bytes that erratum E2 has doubled, if its CRC shows which they are. */
  private mended(): Buffer | undefined {
    const { frame: request, burst, suspects } = this;
    const start = this.rules.anyUnit ? burst.findIndex((byte) => byte !== 0) : burst.indexOf(request[0]);
    if (start < 0 || start > MAX_STRAY || burst.length > 2 * MAX_RTU_FRAME) return undefined;
    const runs = suspects.length ? suspects : equalNeighbours(burst);
    const shifted = runs.map((run) => ({ ...run, from: run.from - start, to: run.to - start }));
    const found = mend(burst.subarray(start), shifted, 16, (bytes) => {
      const tried = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
      const size = statedLength(request, tried) ?? tried.length;
      const frame = tried.subarray(0, size);
      const fills = size <= tried.length && size >= tried.length - MAX_STRAY;
      return fills && fitsRequest(request, frame) && crc16(frame) === 0 ? size : undefined;
    });
    return found && Buffer.from(found.frame);
  }
}
