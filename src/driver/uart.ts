import { compileLine, type Divisor, specialCharacters, type UartIndex } from '../chip';
import type { Max3109Error } from '../common';
import { LSR, SpclCharInt, STSInt } from '../chip/registers';
import { pace, type Pacing } from './poll/pacing';
import { Receiver } from './receive/receiver';
import { type StatusSnapshot, NOT_READ } from './poll/status-snapshot';
import type { Discards } from './transmit/discards';
import { Transmitter } from './transmit/transmitter';
import { type LineConfig, type Link, noCounts, type Received, type UartListener } from './types';
import type { UartRegisters } from './uart-registers';

interface InForce {
  link: Link;
  line: LineConfig;
  divisor: Divisor;
  pacing: Pacing;
}

/** One UART that somebody has opened. It outlives faults of the chip; the chip's driver starts and stops it. */
export class Uart {
  readonly index: UartIndex;
  readonly counts = noCounts();
  readonly receiver: Receiver;
  readonly transmitter: Transmitter;
  /** Set up in the chip. */
  running = false;
  /** Why the wanted settings cannot be had. */
  refusal?: Max3109Error;
  /** Words may have been lost while it was not running, so the next one is marked. */
  missedWords = false;
  cts = false;
  asleep = false;
  private inForce?: InForce;
  private ctsKnown = false;

  constructor(
    public wanted: LineConfig,
    readonly registers: UartRegisters,
    readonly listener: UartListener,
    discards: Discards,
  ) {
    this.index = wanted.uart;
    this.receiver = new Receiver(this, this.counts, listener, (chunk) => this.deliver(chunk));
    this.transmitter = new Transmitter(this, discards);
  }

  get link(): Link {
    return this.started().link;
  }

  get line(): LineConfig {
    return this.started().line;
  }

  get pacing(): Pacing {
    return this.started().pacing;
  }

  /** For how long an RS-485 driver stays on after the last stop bit. */
  get holdMs(): number {
    return this.line.rs485 ? this.line.holdBits * this.pacing.bitMs : 0;
  }

  /** The last that was set; undefined before the first start. */
  get divisor(): Divisor | undefined {
    return this.inForce?.divisor;
  }

  /** Running as wanted. */
  get settled(): boolean {
    return this.running && this.line === this.wanted;
  }

  /** Its rate is already part of the chip's clock plan. */
  get keepsRate(): boolean {
    return this.inForce?.line.baud === this.wanted.baud;
  }

  /** Writes the wanted settings. */
  start(link: Link, divisor: Divisor): void {
    const line = this.wanted;
    this.inForce = { link, line, divisor, pacing: pace(line, divisor.actualBaud, link.cost, link.bus.batchesReads) };
    this.registers.configure(link.bus, line, compileLine(line, divisor));
    link.bus.run();
    this.receiver.restart(this.missedWords);
    this.missedWords = false;
    this.transmitter.paused = false;
    this.refusal = undefined;
    this.running = true;
  }

  /** After the link's cost has changed. */
  repace(): void {
    const inForce = this.started();
    const { link, line, divisor } = inForce;
    inForce.pacing = pace(line, divisor.actualBaud, link.cost, link.bus.batchesReads);
  }

  /** A UART that is running goes on as it was. */
  refuse(error: Max3109Error): void {
    this.refusal = error;
    if (this.running) this.wanted = this.line;
  }

  stop(error: Max3109Error): void {
    if (this.running) this.receiver.restart((this.missedWords = true));
    this.running = false;
    this.transmitter.abort(error);
  }

  observe(snapshot: StatusSnapshot): void {
    if (snapshot.lsr !== NOT_READ) this.noteCts(!(snapshot.lsr & LSR.CTSbit));
    if (snapshot.special) this.noteSpecial(snapshot.special);
    if (snapshot.status !== NOT_READ && this.asleep !== !!(snapshot.status & STSInt.SleepInt)) {
      this.asleep = !this.asleep;
      this.listener.event({ topic: this.asleep ? 'sleep' : 'wake' });
    }
    if (snapshot.sending) this.transmitter.observe(snapshot);
    this.receiver.observe(snapshot);
  }

  private noteCts(cts: boolean): void {
    const changed = this.ctsKnown && cts !== this.cts;
    this.cts = cts;
    this.ctsKnown = true;
    if (changed) this.listener.event({ topic: 'cts', cts });
  }

  private noteSpecial(flags: number): void {
    if (flags & SpclCharInt.BREAKInt) this.listener.event({ topic: 'break' });
    if (this.scansForSpecial) return;
    for (const { flag, character } of specialCharacters(this.line)) {
      if (flags & flag) this.listener.event({ topic: 'special', character });
    }
  }

  /** With all four of its registers in use, the chip may detect only pairs (p. 44). So the data is searched instead. */
  private get scansForSpecial(): boolean {
    const { special, flow } = this.line;
    return special.length > (flow === 'xonxoff' ? 0 : 2);
  }

  private deliver(chunk: Received): void {
    if (this.scansForSpecial) {
      const found = this.line.special.filter((character) => chunk.bytes.includes(character));
      found.sort((a, b) => chunk.bytes.indexOf(a) - chunk.bytes.indexOf(b));
      for (const character of found) this.listener.event({ topic: 'special', character });
    }
    this.listener.received(chunk);
  }

  private started(): InForce {
    if (!this.inForce) throw new Error(`UART${this.index} has not started`);
    return this.inForce;
  }
}
