import { isDeepStrictEqual } from 'node:util';
import type { Received } from '../../common';
import type { DiagnosedLine } from './line';
import type { LineNotice } from '../notices';
import type { Discard, Frame } from '../framing';
import { Frames } from './frames';
import { held } from './held';
import { isRestart, LineErrors } from './line-errors';
import { type Host, Lost } from './lost';
import type { Trouble } from './trouble';
import { Unframed } from './unframed';

/** Tells the client why a port that runs does not do its job. It gathers as bytes pass, and judges at each beat. */
export class Diagnosis {
  private readonly errors = new LineErrors();
  private readonly unframed = new Unframed();
  private readonly frames = new Frames();
  private readonly lost = new Lost();
  private announced: Trouble[] = [];

  constructor(
    private readonly port: DiagnosedLine,
    private readonly post: (notice: LineNotice) => void,
  ) {}

  /** `isReply`: a turn reads these bytes by a framing of its own. */
  received(chunk: Received, isReply: boolean): void {
    const { port } = this;
    // What a scan hears at the rates that it tries says nothing about the port's own.
    if (!port.uses(port.idleFormat)) return;
    this.errors.received(chunk);
    if (chunk.marks.some(isRestart)) this.frames.reset();
    if (!isReply) this.unframed.received(chunk, port.wordMs);
  }

  frame(frame: Frame): void {
    if (!frame.partial) this.framed();
    this.frames.frame(frame, this.port.now());
  }

  discarded(discard: Discard): void {
    this.frames.discarded(discard, this.port.now());
  }

  /** A frame or a reply has ended by its own rule. */
  framed(): void {
    this.unframed.framed(this.port.now());
  }

  review(host: Host): void {
    const troubles = this.port.device.running ? this.judge(host) : [];
    if (!isDeepStrictEqual(troubles, this.announced))
      this.post({ type: 'troubles', troubles: (this.announced = troubles) });
  }

  private judge(host: Host): Trouble[] {
    const { port } = this;
    const { device, config, inbox, wordMs } = port;
    const now = port.now();
    const lost = this.lost.review(now, device.counts.overruns, inbox.overflows, {
      ...host,
      holdsFarEnd: device.holdsFarEnd,
    });
    const payload = inbox.framesWanted ? config.payload : 'buffer';
    const errors = this.errors.review(now, { ...config, ...port.idleFormat, payload }, lost !== undefined);
    // Bytes at the wrong rate hold no delimiter either.
    if (errors) this.unframed.reset();
    if (errors || lost) this.frames.reset();
    const frames = this.frames.review(now, config);
    const unframed = this.unframed.review(now, config, wordMs, inbox.listened) ?? frames;
    return [held(port), lost, errors, unframed].filter((trouble) => trouble !== undefined);
  }
}
