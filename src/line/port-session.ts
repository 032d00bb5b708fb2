import { isDeepStrictEqual } from 'node:util';
import type { Clock } from '../bus/transport';
import type { ChipSettings } from '../chip';
import { Max3109Error } from '../common';
import type { ChipDriver, LineEvent, Received, Transmission, Uart, UartListener } from '../driver';
import type { FramerOptions, Question } from './framing';
import { Diagnosis } from './diagnosis';
import {
  type Change,
  failureOf,
  type LineFormat,
  type Notice,
  type Outgoing,
  type PortConfig,
  type PortStatus,
} from '../host/protocol';
import { changed, checkMessage, checkRtuFrame, framingOf, lineOf } from './config';
import { Inbox } from './inbox';
import { RtuMemory } from '../modbus/master/service/memory';
import { type ScheduledLine, Scheduler } from './scheduler';
import type { LineWatcher } from './watcher';

const isBehind = ({ behind }: LineWatcher) => behind;
const takesNothing = ({ behind, passive }: LineWatcher) => behind || passive;

/** A line that has been quiet for so long after a gap is in the middle of nothing. */
const SETTLED_WORDS = 10;

/** An open UART in the service: it joins the driver's side of it to the framer and the scheduler. */
export class PortSession implements UartListener, ScheduledLine {
  readonly uart: Uart;
  readonly inbox: Inbox;
  readonly diagnosis: Diagnosis;
  readonly scheduler = new Scheduler(this);
  watchers: readonly LineWatcher[] = [];
  readonly rtu = new RtuMemory();
  activeAt = -Infinity;
  /** A job's own format, while the UART has it. The client is not told, so no deploy or restart can keep it. */
  private format?: LineFormat;
  /** A change that the driver has not made yet. */
  private pending?: PortConfig;
  private framedBy?: FramerOptions;
  private announced?: PortStatus;
  private hearing = false;
  /** Its receiver has been turned off by a message. */
  private deaf = false;
  /** When words may last have been missed. */
  private gapAt = -Infinity;

  constructor(
    private readonly driver: ChipDriver,
    private readonly chip: ChipSettings,
    private readonly clock: Clock,
    public config: PortConfig,
    private readonly post: (notice: Notice) => void,
  ) {
    this.diagnosis = new Diagnosis(this, post);
    this.inbox = new Inbox(framingOf(config, 1), (delivery) => {
      if (delivery.type === 'frame' && !delivery.frame.partial) this.diagnosis.framed();
      post(delivery);
    });
    this.uart = driver.openUart(lineOf(config), this);
  }

  /** Why the port takes no work. */
  get failure(): Max3109Error | undefined {
    return this.driver.error ?? (this.uart.running ? undefined : this.uart.refusal);
  }

  get status(): PortStatus {
    const { driver, uart, config, failure } = this;
    const working = uart.running ? (config.enabled ? 'ready' : 'stopped') : 'starting';
    const state = driver.state === 'shutdown' ? 'shutdown' : failure ? 'fault' : working;
    const actualBaud = this.format ? this.announced?.actualBaud : uart.divisor?.actualBaud;
    return { state, error: failureOf(failure), config, actualBaud };
  }

  get ready(): boolean {
    return this.driver.steady && this.uart.settled && !this.pending;
  }

  /** Whether an IRQ line tells of a first word, so that an idle line need not be polled for it. */
  get interrupts(): boolean {
    return this.driver.interruptsWork;
  }

  get sending(): boolean {
    return !this.uart.transmitter.idle;
  }

  get wordMs(): number {
    return this.uart.pacing.wordMs;
  }

  get deadline(): number {
    let at = Math.min(this.inbox.stream.deadline, this.scheduler.deadline);
    for (const watcher of this.watchers) at = Math.min(at, watcher.deadline ?? Infinity);
    return at;
  }

  get expected(): number {
    let bytes = this.scheduler.running?.expected ?? 0;
    for (const watcher of this.watchers) bytes ||= watcher.expected ?? 0;
    return bytes;
  }

  /** A reply is read even so, or its request could never end. */
  get behind(): boolean {
    const { inbox, scheduler, watchers } = this;
    if (inbox.behind) return !scheduler.running;
    return watchers.some(isBehind) && watchers.every(takesNothing) && !inbox.listened && scheduler.idle;
  }

  get idleFormat(): LineFormat | undefined {
    for (const { format } of this.watchers) if (format) return format;
    return undefined;
  }

  now(): number {
    return this.clock.now();
  }

  check(message: Outgoing): void {
    checkMessage(this.config, message);
  }

  checkRtu(frame: Buffer): void {
    checkRtuFrame({ ...this.config, ...this.format }, frame, this.uart.pacing.unbroken);
  }

  send(message: Outgoing, done: Transmission['done']): void {
    if (this.config.trace) this.inbox.trace('sending', message.bytes);
    this.uart.transmitter.send({
      ...message,
      done: (outcome) => {
        if (typeof outcome === 'number') {
          this.activeAt = Math.max(this.activeAt, outcome);
          if (!this.soleWatcher) for (const watcher of this.watchers) watcher.sent?.(message, outcome);
        }
        done(outcome);
      },
    });
  }

  ask(question: Question): void {
    const afresh = this.now() > this.gapAt + SETTLED_WORDS * this.wordMs;
    if (afresh) this.uart.receiver.forgetRestart();
    this.inbox.ask(question, afresh);
  }

  /** The FIFOs have been emptied. */
  interrupted(): void {
    this.gapAt = this.now();
    this.inbox.stream.interrupt('cut');
    this.interruptWatchers();
  }

  /** A watcher that is `alone` has taken bytes that were meant for the port's users, who must learn of it. */
  withhold(chunk: Received): void {
    this.inbox.missed();
    for (const watcher of this.watchers) watcher.withheld?.(chunk);
  }

  trace(note: string): void {
    if (this.config.trace) this.inbox.trace(note);
  }

  differs(change: Change): boolean {
    return !isDeepStrictEqual(this.after(change), this.config);
  }

  /** Throws if the change could not be made after those that are queued. */
  checkChange(change: Change): void {
    const next = [...this.scheduler.changes, change].reduce((config, each) => this.after(each, config), this.config);
    this.driver.checkChange(this.uart, lineOf(next));
  }

  /** Whether the UART runs as `config` wants, and will go on so. */
  suits(config: PortConfig): boolean {
    const switches = (each: PortConfig) => {
      const { rts, receive, sleep, resolutionMs, exactErrors, markMs } = lineOf(each);
      return [rts, receive, sleep, resolutionMs, exactErrors, markMs, each.enabled];
    };
    return (
      !this.pending && !this.scheduler.changes.length && isDeepStrictEqual(switches(config), switches(this.config))
    );
  }

  /** Takes settings at once. That is only for those that the UART `suits`, or for one that is not running. */
  replace(config: PortConfig): void {
    this.config = config;
    if (!this.uart.running) this.uart.wanted = lineOf(config);
    this.changed();
  }

  change(change: Change): void {
    const next = this.after(change);
    this.driver.change(this.uart, lineOf(next));
    this.pending = next;
    this.format = this.rtu.echoes = undefined;
  }

  uses(format: LineFormat | undefined): boolean {
    return (
      format === this.format || isDeepStrictEqual({ ...this.config, ...format }, { ...this.config, ...this.format })
    );
  }

  use(format: LineFormat | undefined): void {
    this.driver.change(this.uart, lineOf({ ...this.config, ...format }));
    this.format = format;
    // At another rate, whole frames can pass unseen.
    this.interruptWatchers();
  }

  /** Whether the next message held for a trigger wants this one, and has yet to reach the FIFO. */
  awaitsArming(trigger: number): boolean {
    const { transmitter } = this.uart;
    return !transmitter.armed && (transmitter.nextTrigger ?? this.scheduler.firstTrigger()) === trigger;
  }

  flush(): void {
    const reason = new Max3109Error('FLUSHED', 'A flush discarded it.');
    this.scheduler.drop(reason, (job) => 'message' in job);
    this.driver.flush(this.uart, reason);
    this.inbox.stream.interrupt('flush');
    this.interruptWatchers();
  }

  received(chunk: Received): void {
    this.activeAt = Math.max(this.activeAt, chunk.lastAt);
    if (this.config.trace) {
      const errors = [...new Set(chunk.marks.map(({ error }) => error))].join(', ');
      this.inbox.trace(errors ? `received (${errors})` : 'received', chunk.bytes);
    }
    const { soleWatcher } = this;
    if (soleWatcher) {
      this.interruptWatchers();
      soleWatcher.received?.(chunk);
      return void this.scheduler.received(chunk);
    }
    this.diagnosis.received(chunk);
    for (const watcher of this.watchers) watcher.received?.(chunk);
    this.inbox.bytes(chunk, () => this.scheduler.forOthers);
    const { awaitsRawReply } = this.scheduler;
    if (this.scheduler.received(chunk)) this.inbox.stream.interrupt('missed');
    else this.inbox.cut(chunk, awaitsRawReply);
  }

  heard(time: number): void {
    for (const watcher of this.watchers) watcher.heard?.(time);
    this.inbox.stream.heard(time);
    this.scheduler.heard(time);
  }

  event(event: LineEvent): void {
    for (const watcher of this.watchers) watcher.event?.(event);
    this.inbox.event(event);
  }

  warn(message: string): void {
    this.post({ type: 'warning', message });
  }

  changed(): void {
    const { uart, pending, failure } = this;
    // What the line did before the UART ran is unknown, so its silence counts from here.
    if (uart.running && !this.hearing) this.activeAt = this.gapAt = this.now();
    this.hearing = uart.running;
    this.pending = undefined;
    if (failure) {
      // A change that fails must not take effect when the chip comes back.
      if (pending || this.format) uart.wanted = lineOf(this.config);
      this.format = undefined;
      this.scheduler.drop(failure);
      this.inbox.stream.interrupt('cut');
    } else if (pending && uart.refusal) this.scheduler.dropFirst(uart.refusal);
    else if (pending && uart.settled) this.config = pending;
    else this.pending = pending;
    // A change that leaves the framing alone, such as of RTS, must not cut the frame that is arriving.
    const framing = uart.running ? framingOf(this.config, this.wordMs) : this.framedBy;
    if (framing && !isDeepStrictEqual(framing, this.framedBy)) this.inbox.stream.reshape((this.framedBy = framing));
    const deaf = uart.running ? !uart.line.receive || uart.line.sleep : this.deaf;
    if (deaf && !this.deaf) this.inbox.stream.interrupt('missed');
    // Nothing is heard while the UART stands still, as for a change of its clock.
    if (failure || deaf || !uart.running) this.interruptWatchers();
    if (this.deaf && !deaf) this.inbox.stream.resumed(this.now());
    this.deaf = deaf;
    const { status } = this;
    if (!isDeepStrictEqual(status, this.announced)) this.post({ type: 'port', status: (this.announced = status) });
    for (const watcher of this.watchers) watcher.changed?.();
  }

  private get soleWatcher(): LineWatcher | undefined {
    return this.watchers.find(({ alone }) => alone);
  }

  private interruptWatchers(): void {
    for (const watcher of this.watchers) watcher.interrupted?.();
  }

  private after(change: Change, config = this.config): PortConfig {
    return changed(config, change, this.chip.clockOnRts);
  }
}
