import type { Received } from '../driver';
import { isRtuFrame, MAX_RTU_FRAME, ReplyReader, rtuGapMs } from '../modbus/framing';
import type { Outgoing } from '../host/protocol';
import type { Line } from './exchange';
import { type Awaits, usualLateMs } from '../modbus/master/service/late-replies';

/** What raw writers have sent since the line was last free, and what has come of it. */
interface Question {
  /** As much of it as an RTU frame can be. */
  bytes: Buffer;
  /** Only if it is a Modbus request, whose reply can be told from other bytes. */
  reader?: ReplyReader;
  holdMs: number;
  setsFormat?: boolean;
  begunAt: number;
  unsent: number;
  sentAt: number;
  /** The last byte that came after it had left. */
  repliedAt?: number;
  /** Bytes have come since the line was last found silent. */
  silenceDue?: boolean;
}

/**
 * Keeps requests off the line after a raw write, until its reply has come or `holdMs` has passed. It takes no bytes and
 * holds up no raw write, so a port that has only raw users streams freely.
 */
export class RawHold {
  private question?: Question;

  /** `released` gets how long the line must rest. */
  constructor(
    private readonly line: Line,
    private readonly released: (restMs: number) => void,
  ) {}

  get held(): boolean {
    return this.question !== undefined;
  }

  /** Whether the reply needs the format to stay. `bySetter`: the change is wanted by a writer who sets formats. */
  keepsFormat(bySetter: boolean): boolean {
    return this.held && !(bySetter && this.question?.setsFormat);
  }

  /** More raw bytes now would be the rest of the same question, as when TCP has cut it in two. */
  private get open(): boolean {
    const { question } = this;
    return question !== undefined && !question.reader && question.repliedAt === undefined;
  }

  /** The rest of a question goes ahead of waiting requests, but a stream must not keep them waiting for ever. */
  get hasPriority(): boolean {
    const { question } = this;
    return this.open && !!question && this.line.now() < question.begunAt + question.holdMs;
  }

  get deadline(): number {
    const { question, line } = this;
    if (!question || question.unsent) return Infinity;
    const { sentAt, holdMs, repliedAt, reader, bytes } = question;
    if (reader && bytes[0] === 0) return sentAt;
    if (repliedAt === undefined) return sentAt + holdMs;
    const endedAt = repliedAt + rtuGapMs(line.wordMs) + line.wordMs;
    if (reader && question.silenceDue) return Math.min(endedAt, this.limit(question));
    // Other protocols may answer in parts. A Modbus reply is still to come while no whole one has.
    const silentAt = Math.max(endedAt, reader ? sentAt + holdMs : repliedAt + line.config.guardMs);
    return Math.min(silentAt, this.limit(question));
  }

  readonly awaits: Awaits = (unit, fc) => {
    const { question } = this;
    return !!question?.reader && unit === question.bytes[0] && fc === question.bytes[1];
  };

  /** A raw Modbus request waits like any other while its unit may still answer a node. */
  notBefore(message: Outgoing | undefined): number {
    if (message?.holdMs === undefined || !isRtuFrame(message.bytes)) return 0;
    return this.line.rtu.late.waitUntil(message.bytes, this.line.now(), true);
  }

  /** Whether a write may leave now. Another's would collide on RS-485, and a new question must keep the port's pause. */
  admits(message: Outgoing): boolean {
    const { line } = this;
    if (message.holdMs === undefined) return !(this.held && line.config.rs485);
    if (this.held && !this.open && line.config.pauseMs) return false;
    return this.notBefore(message) <= line.now();
  }

  /** For a raw write, gives a function to call when the bytes have left, or have failed to. */
  sending({ bytes: more, holdMs, setsFormat }: Outgoing): ((sentAt: number) => void) | undefined {
    if (holdMs === undefined) return undefined;
    const { line } = this;
    const before = this.open ? this.question : undefined;
    if (!before) this.giveUp();
    const question = (this.question = before ?? {
      bytes: Buffer.alloc(0),
      holdMs,
      setsFormat,
      begunAt: line.now(),
      unsent: 0,
      sentAt: 0,
    });
    const whole = isRtuFrame(more) ? [more] : [question.bytes, more.subarray(0, MAX_RTU_FRAME + 1)];
    const bytes = (question.bytes = Buffer.concat(whole).subarray(0, MAX_RTU_FRAME + 1));
    if (isRtuFrame(bytes)) {
      line.rtu.late.sending(bytes);
      question.reader = new ReplyReader(bytes, { isLate: (frame) => line.rtu.late.isLate(frame, bytes, line.now()) });
    }
    question.unsent++;
    return (sentAt) => {
      question.unsent--;
      question.sentAt = sentAt;
    };
  }

  received(chunk: Received): void {
    const { question, line } = this;
    if (!question) return;
    question.silenceDue = true;
    const early = question.unsent > 0 || chunk.firstAt < question.sentAt;
    if (!question.unsent && chunk.lastAt > question.sentAt + line.wordMs / 2) question.repliedAt = chunk.lastAt;
    if (question.reader?.push(chunk.bytes, early && line.rtu.echoes !== false && !line.config.echoSuppression)) {
      this.release(0);
    }
  }

  heard(time: number): void {
    const { question, line } = this;
    if (!question) return;
    const { reader, repliedAt, bytes } = question;
    const paused = repliedAt !== undefined && time >= repliedAt + rtuGapMs(line.wordMs) + line.wordMs;
    if (paused && question.silenceDue) {
      question.silenceDue = false;
      if (reader?.silence()) return this.release(0);
    }
    if (time < this.deadline) return;
    if (reader && bytes[0] === 0) return this.release(line.config.broadcastMs);
    this.giveUp();
    this.release(reader || repliedAt === undefined ? line.config.guardMs : 0);
  }

  /** A reply that has begun in time may finish, but a device that never stops does not keep the line. */
  private limit({ sentAt, holdMs }: Question): number {
    return sentAt + holdMs + MAX_RTU_FRAME * this.line.wordMs;
  }

  /** A Modbus reply that has not come may still do so. */
  private giveUp(): void {
    const { question, line } = this;
    if (!question?.reader || question.bytes[0] === 0) return;
    line.rtu.late.missed(question.bytes, line.now(), line.config.lateMs ?? usualLateMs(question.holdMs), true);
  }

  private release(restMs: number): void {
    this.question = undefined;
    this.released(restMs);
  }
}
