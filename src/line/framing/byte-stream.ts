import { Echo } from './echo';
import { type FramerOptions, isCounted, pauseMsOf } from './options';
import { type Question, Reading } from './reading';
import type { Chunk, Discard, Frame } from './types';

/** How long the end of an earlier frame waits for a reply behind it, before it is taken for the reply itself. */
const TAIL_WAIT_MS = 2000;
/** Blank bytes, as a line's turnaround or half a CR LF leaves them, or a prompt. */
const NO_FRAME = /^[\s\0\xff]+$|[>#$%?] ?$|: $/;

/**
 * All that a port receives, cut into frames. Each byte goes to one frame, which is either passed to `emit` or answers
 * a request, or else it is reported to `discarded`.
 *
 * An unfinished frame from before a request either goes on, so that the reply is the frame after it, or was never one.
 * Nothing on the line tells which, so the bytes are read both ways, and nothing comes out until one reading has won.
 */
export class ByteStream {
  private reading: Reading;
  private question?: Question;
  private echo?: Echo;
  /** The reading in which `leftover` does not go on. */
  private rival?: { reading: Reading; leftover: Frame };
  /** A leftover that has been seen not to go on. */
  private knownLeftover?: Buffer;
  private heardAt = -Infinity;
  /** The line has not paused since the last reply. */
  private inReplyBurst = false;
  private awaited = false;
  private resumedAt = -Infinity;

  constructor(
    private options: FramerOptions,
    private readonly emit: (frame: Frame) => void,
    private readonly discarded: (discard: Discard) => void = () => {},
  ) {
    this.reading = new Reading(options);
  }

  get deadline(): number {
    const { reading, rival } = this;
    return rival ? Math.min(reading.deadline, rival.reading.deadline, this.rivalWinsAt) : reading.deadline;
  }

  /** How many bytes before the last one pushed the last request's reply begins, and ends. */
  get replyFromEnd(): [number, number] {
    return this.reading.framer.replyFromEnd;
  }

  /** `awaited`: it answers a raw writer, so a later request need not expect more of it. */
  push(chunk: Chunk, awaited = false): void {
    this.awaited = awaited;
    const { framer } = this.reading;
    if (chunk.firstAt < this.resumedAt + 3 * this.options.wordMs) framer.headless = true;
    if (chunk.firstAt - framer.lastAt > pauseMsOf(this.options)) this.inReplyBurst = false;
    this.resumedAt = -Infinity;
    if (this.echo) for (const rest of this.echo.filter(chunk)) this.feed(rest);
    else this.feed(chunk);
  }

  /** Everything that had arrived by `time` has been pushed. */
  heard(time: number): void {
    this.heardAt = time;
    this.reading.heard(time);
    this.rival?.reading.heard(time);
    if (time >= this.rivalWinsAt) this.takeRival(false);
    this.passOn();
  }

  /** A request is about to leave, and all that came before it has been pushed. `afresh`: none of that was missed lately. */
  ask(question: Question, afresh: boolean): void {
    const { reading, options } = this;
    const leftover = reading.framer.unfinished;
    if (question.flush) reading.framer.flush();
    else if (leftover && !this.mayGoOn(leftover.bytes, question)) reading.framer.cutShort();
    else if (leftover) this.rival = { reading: new Reading(options), leftover };
    this.question = question;
    this.echo = question.echo && new Echo(question.echo.bytes, Boolean(question.echo.breakMs));
    this.resumedAt = -Infinity;
    reading.ask(question, afresh);
    this.rival?.reading.ask(question, true);
    this.passOn();
  }

  /** The request's time is over. It may still be answered here; if not, this gives as much as has come. */
  timeOut(): Frame | undefined {
    this.releaseEcho();
    const { rival, reading, options } = this;
    // The same leftover again is that device's prompt, and no reply that has begun.
    const again = rival && reading.framer.unfinished?.bytes.equals(rival.leftover.bytes);
    if (!reading.framer.inClaimedFrame || again || isCounted(options)) this.takeRival(false);
    this.settle();
    this.question = undefined;
    return this.reading.giveUp(true);
  }

  /** The request has failed, so what has come of its reply is nobody's. */
  abandon(): void {
    this.releaseEcho();
    this.settle();
    this.question = undefined;
    const lines = this.reading.giveUp(false);
    if (lines) this.emit(lines);
  }

  /**
   * What follows does not continue the unfinished frame, which is passed on. `flush` drops it instead. After `missed`,
   * the rest of it may still come.
   */
  interrupt(how: 'flush' | 'cut' | 'missed'): void {
    this.settle();
    const { framer } = this.reading;
    const { inClaimedFrame } = framer;
    if (how === 'flush') framer.flush();
    const head = framer.takeUnfinished();
    if (inClaimedFrame || (head && how === 'missed')) framer.headless = true;
    this.passOn();
    if (head) this.emit(head);
  }

  /** The receiver is on again. If bytes come at once, they are the middle of something. */
  resumed(time: number): void {
    this.resumedAt = time;
  }

  reshape(options: FramerOptions): void {
    // At another rate, the rest of a frame is no longer readable.
    this.interrupt(options.wordMs === this.options.wordMs ? 'missed' : 'cut');
    const { question, reading } = this;
    this.abandon();
    this.reading = new Reading((this.options = options));
    this.reading.framer.headless = reading.framer.headless;
    if (question) this.ask({ ...question, echo: undefined }, false);
  }

  private get rivalWinsAt(): number {
    return this.rival?.reading.reply ? this.reading.framer.lastAt + TAIL_WAIT_MS : Infinity;
  }

  private mayGoOn(leftover: Buffer, { staleMs }: Question): boolean {
    const { options, reading } = this;
    const stillMs = this.heardAt - reading.framer.lastAt;
    if (stillMs < 2 * options.wordMs) return true;
    if (stillMs > staleMs || this.awaited || this.knownLeftover?.equals(leftover)) return false;
    if (options.split === 'silence' || options.split === 'timeout') return false;
    // Where only counting ends a frame, what hangs on to a reply is that reply's own surplus.
    if (isCounted(options) && !options.start.length && this.inReplyBurst) return false;
    return options.start.length > 0 || !NO_FRAME.test(leftover.subarray(-64).toString('latin1'));
  }

  private feed(chunk: Chunk): void {
    this.reading.framer.push(chunk);
    this.rival?.reading.framer.push(chunk);
    this.passOn();
  }

  private releaseEcho(): void {
    for (const chunk of this.echo?.release() ?? []) this.feed(chunk);
    this.echo = undefined;
  }

  /** Takes the leftover to go on. */
  private settle(): void {
    this.rival = undefined;
    this.passOn();
  }

  /** Unless that is `certain`, the reply is marked: it may be the end of the leftover after all. */
  private takeRival(certain: boolean): void {
    const { rival } = this;
    if (!rival?.reading.reply) return;
    const { reading, leftover } = rival;
    if (!certain) rival.reading.reply.partial = true;
    if (leftover.bytes.length) reading.frames.unshift(leftover);
    if (leftover.bytes.length && !certain) this.knownLeftover = leftover.bytes;
    this.reading = reading;
    this.rival = undefined;
  }

  private passOn(): void {
    const { options, question } = this;
    const contender = this.rival?.reading.reply;
    if (this.reading.reply) this.rival = undefined;
    else if (contender) {
      const marked = (question?.shape?.start ?? options.start).length > 0;
      if (marked || (options.checksum !== 'none' && !contender.errors)) this.takeRival(true);
    }
    const { reading } = this;
    if (this.rival || !reading.frames.length) return;
    const { reply } = reading;
    reading.reply = undefined;
    if (reply) this.question = this.echo = undefined;
    this.inReplyBurst ||= reply !== undefined;
    for (const frame of reading.frames.splice(0)) {
      if ('cause' in frame) this.discarded(frame);
      else if (frame === reply) question?.answered(frame);
      else this.emit(frame);
    }
  }
}
