import type { Received } from '../../../common';
import type { Line } from '../../../line/line';
import type { AwaitedReply, Protocol, UnitFigures } from '../../../line/protocol';
import type { Sieve } from '../../../line/router';
import { type Framed, framingOf, PendingReply, replySpans, type ReplyResult, silenceMs } from '../../framing';
import { isRead } from '../../pdu';
import { type Awaits, LateReplies, usualLateMs } from './late-replies';
import { ReadCache } from './read-cache';
import { UnitHealth } from './unit-health';

/** No device is known to need a longer pause. */
const LONGEST_PAUSE_MS = 1000;
const NOTHING: Awaits = () => false;

/** What the Modbus requests on one line have shown, whoever made them. */
export class MasterLine implements Protocol<Line> {
  readonly units = new UnitHealth();
  readonly late: LateReplies;
  readonly cache = new ReadCache();
  /** Whether the line returns what is sent; undefined until a transaction has shown it. */
  echoes?: boolean;
  /** The replies that the last request would take, and the turn that sent it. */
  private last?: { awaits: Awaits; turn: unknown };
  private repliedAt = -Infinity;
  /** By unit: the shortest time after another reply at which it has taken a request. */
  private readonly shortestPause = new Map<number, number>();

  static of(line: Line): MasterLine {
    return line.protocol instanceof MasterLine ? line.protocol : (line.protocol = new MasterLine(line));
  }

  private constructor(readonly line: Line) {
    this.late = new LateReplies(line, this.units);
  }

  /** Bytes that are sent as they are may write to a unit too. Unless they are a request, that could be any. */
  asked(bytes: Buffer): boolean {
    const request = this.requestIn(bytes);
    const writes = request !== undefined && !isRead(request.pdu);
    if (writes || !request) this.cache.writing(request?.unit ?? 0);
    return writes;
  }

  notBefore(bytes: Buffer): number {
    const request = this.requestIn(bytes);
    return request ? this.late.waitUntil(request, this.line.now(), true) : 0;
  }

  sending(bytes: Buffer, timeoutMs: number): AwaitedReply | undefined {
    const request = this.requestIn(bytes);
    if (!request) return undefined;
    const { line, late, units } = this;
    const { unit } = request;
    const pending = new PendingReply(line, bytes, -Infinity, {
      isLate: (reply) => late.isLate(reply, request, line.now()),
    });
    const ends = (result?: ReplyResult) =>
      result !== undefined && (units.answered(unit), units.tried(unit, result), true);
    this.leaving(request);
    return {
      restMs: unit ? undefined : line.config.broadcastMs,
      get deadline() {
        return pending.receiver.deadline;
      },
      received: (chunk: Received, early: boolean) => {
        const mayEcho = this.echoes !== false && line.device.echo === 'possible';
        if (early && mayEcho) pending.receiver.stillLeaving(chunk.firstAt + line.wordMs / 2);
        return ends(pending.push(chunk));
      },
      heard: (time: number) => ends(pending.heard(time)),
      missed: () => {
        if (!unit) return;
        units.tried(unit);
        late.missed(request, line.now(), this.lateMs(timeoutMs), true);
      },
    };
  }

  received(chunk: Received): void {
    const { last } = this;
    this.late.received(chunk, last && last.turn === this.line.arbiter.running ? last.awaits : NOTHING);
  }

  heard(time: number): void {
    this.late.heard(time);
  }

  lateReplies(): Sieve | undefined {
    const owed = this.late.owedToNodes(this.line.now());
    return owed.length
      ? { spans: (bytes) => replySpans(bytes, owed, this.framing), silenceMs: silenceMs(this.line) }
      : undefined;
  }

  figures(): Record<number, UnitFigures> {
    return this.units.figures();
  }

  reconfigured(): void {
    this.echoes = undefined;
  }

  /** At another rate or framing, no late reply could pass for a sound one. */
  handOver(next: Line): void {
    if (next.config.baud === this.line.config.baud && framingOf(next.config) === this.framing)
      MasterLine.of(next).late.inherit(this.late);
  }

  /** The running turn is sending this request. */
  leaving(request: Framed, anyUnit = false): void {
    const awaits: Awaits = (unit, fc) => fc === request.pdu[0] && (anyUnit || unit === request.unit);
    this.last = { awaits, turn: this.line.arbiter.running };
    this.late.sending(request);
  }

  /** Finds the reply to a request, its echo, and the late replies that may come meanwhile. */
  sieveFor(request: Framed, anyUnit = false): Sieve {
    const requests = [{ request, unit: anyUnit ? undefined : request.unit }, ...this.late.owedToNodes(this.line.now())];
    return { spans: (bytes) => replySpans(bytes, requests, this.framing) };
  }

  /** How long after a time-out its reply may still come. */
  lateMs(timeoutMs: number): number {
    return this.line.config.lateMs ?? usualLateMs(timeoutMs);
  }

  pauseAt(now: number): number {
    return now - this.repliedAt;
  }

  answered(unit: number, pauseMs: number, at: number): void {
    this.repliedAt = at;
    this.shortestPause.set(unit, Math.min(pauseMs, this.shortestPause.get(unit) ?? Infinity));
  }

  /** Whether the unit has answered before, but never after a pause nearly as short as this. */
  mayNeedPause(unit: number, pauseMs: number): boolean {
    return pauseMs < LONGEST_PAUSE_MS && (this.shortestPause.get(unit) ?? 0) > 1.5 * pauseMs + 10;
  }

  private get framing() {
    return framingOf(this.line.config);
  }

  private requestIn(bytes: Buffer): Framed | undefined {
    const message = this.framing.decode(bytes);
    return message && { ...message, bytes };
  }
}
