import * as registers from '../../chip/registers';
import { Timer } from '../virtual-clock';
import type { LineInput } from '../wire/line';
import type { World } from '../world';
import { Direction } from './direction';
import { Fifo } from './fifo';
import type { UartParts } from './parts';

const { ISR, STSInt, SynchDelay1, SynchDelay2, TxSynch } = registers;

/** The start bit follows a trigger by 5 to 6 periods of the sampling clock (p. 23). */
const TRIGGER_PERIODS = 5.5;

export class Transmitter {
  readonly fifo = new Fifo();
  readonly direction: Direction;
  sending = false;
  private readonly wordDone: Timer;
  private readonly triggered: Timer;
  private output: LineInput | null = null;
  private breaking = false;
  private awaitsTrigger = false;
  private sendingFlow = false;
  /** The word in flight, as the log shows it. */
  private value = 0;
  private poppedAt = -Infinity;

  constructor(
    private readonly world: World,
    private readonly uart: UartParts,
  ) {
    this.direction = new Direction(world.clock, uart);
    this.wordDone = new Timer(world.clock, () => this.finish());
    this.triggered = new Timer(world.clock, () => {
      this.awaitsTrigger = false;
      uart.setTxDisabled(false);
    });
  }

  /** While echo suppression discards what is received. */
  get busy(): boolean {
    return this.sending || this.breaking || this.direction.guarding;
  }

  /** A write to THR. */
  write(byte: number): void {
    const { uart, fifo } = this;
    if (uart.config.flushing) return;
    if (fifo.full) return this.world.violate('thrWriteWhenFull');
    if (this.race() !== 0 || this.racesLastWord()) {
      uart.counters.dropped++; // E1
      return;
    }
    fifo.push(byte);
    if (fifo.level === uart.config.txTrigger) uart.interrupts.raise(ISR.TxTrigInt);
    this.run();
  }

  /** A read of TxFIFOLvl. */
  readLevel(): number {
    const step = this.race();
    return step === 0 ? this.fifo.level : this.fifo.tornLevel(step, this.world, this.uart.counters);
  }

  /** A write to TxSynch. */
  synchronise(value: number): void {
    this.awaitsTrigger = (value & TxSynch.SynchEn) !== 0;
    this.triggered.cancel();
  }

  /** A trigger that finds no data is not remembered. */
  trigger(number: number): void {
    const { registers: r, config } = this.uart;
    const synch = r[TxSynch.address];
    if (!(synch & TxSynch.SynchEn) || (synch & TxSynch.TrigSel) !== number) return;
    if (this.fifo.level === 0 || config.baud === 0 || this.triggered.armed) return;
    const delayBits = synch & TxSynch.TrigDelay ? (r[SynchDelay2.address] << 8) | r[SynchDelay1.address] : 0;
    this.triggered.after((1000 * TRIGGER_PERIODS) / config.samplingHz + delayBits * config.txLine.bitMs);
  }

  /** Follows a change of settings. */
  configure(): void {
    const { config, pins, receiver, index } = this.uart;
    const output = config.loopback ? receiver.inner : config.txFloats ? null : pins;
    if (output !== this.output || config.breaking !== this.breaking) {
      if (this.breaking) this.output?.hold(false);
      else this.output?.cut();
      if (config.breaking) output?.hold(true);
      else if (this.breaking && this.output === pins) this.world.log.add(index, 'B', 0);
      this.output = output;
      this.breaking = config.breaking;
    }
    if (config.flushing) this.fifo.level = 0;
    this.direction.configure(this.sending || this.fifo.level > 0);
    this.run();
  }

  reset(): void {
    this.fifo.level = 0;
    this.awaitsTrigger = false;
    this.triggered.cancel();
    this.wordDone.cancel();
    this.sending = false;
    if (!this.breaking) this.output?.cut();
    this.direction.reset();
  }

  /** Starts the next word, if there is one and nothing holds it. */
  run(): void {
    const { uart, fifo } = this;
    const { config, softwareFlow } = uart;
    if (this.sending || config.baud === 0 || (fifo.level === 0 && !softwareFlow.due)) return;
    if (!this.direction.claim() || (this.stoppedByCts() && this.flowGoverns())) return;
    // XON and XOFF overtake the FIFO, and whatever holds it.
    if (softwareFlow.due) return this.start(softwareFlow.next(), true);
    if (this.held()) return;
    this.poppedAt = this.world.clock.now();
    this.start(fifo.pop(), false);
    if (fifo.level === config.txTrigger - 1) uart.interrupts.clear(ISR.TxTrigInt);
    if (fifo.level === 0) uart.interrupts.raise(ISR.TFifoEmptyInt);
  }

  private stoppedByCts(): boolean {
    return this.uart.config.autoCts && this.uart.handshake.ctsHigh;
  }

  private disabled(): boolean {
    return this.uart.config.txDisabled || (this.awaitsTrigger && this.world.readings.has('synch-is-hold'));
  }

  private flowGoverns(): boolean {
    return this.disabled() || this.awaitsTrigger || !this.world.readings.has('flow-gate');
  }

  private held(): boolean {
    const { config, softwareFlow } = this.uart;
    const { alt, readings } = this.world;
    if (this.awaitsTrigger && !readings.has('synch-is-hold')) return true;
    if (this.flowGoverns() && (softwareFlow.paused || this.stoppedByCts())) return true;
    // On the other readings of p. 25 and 44, flow control overrides TxDisabl.
    const overridden = (alt || readings.has('flow-gate')) && (config.autoCts || config.obeysFlow !== 0);
    return this.disabled() && !overridden;
  }

  private start(byte: number, isFlow: boolean): void {
    const { txLine, multidrop, directionControl, autoRts } = this.uart.config;
    if (directionControl && autoRts) this.world.violate('rtsClaimedTwice');
    const word = txLine.encode(byte);
    this.value = (word & txLine.dataMask) | (multidrop && word & txLine.slot ? 0x100 : 0);
    this.sending = true;
    this.sendingFlow = isFlow;
    this.wordDone.after(txLine.wordMs);
    if (!this.breaking) this.output?.begin(word, txLine);
  }

  private finish(): void {
    const { uart } = this;
    if (this.output === uart.pins && !this.breaking) {
      this.world.log.add(uart.index, this.sendingFlow ? 'F' : 'T', this.value);
    }
    if (this.sendingFlow) uart.softwareFlow.sent();
    else uart.counters.sent++;
    // Still sending here: the word's echo must be suppressed, and what it sets off must not start the next word.
    this.output?.end(0);
    this.sending = false;
    if (this.fifo.level > 0 || uart.softwareFlow.due) return this.run();
    uart.sleep.touch();
    uart.interrupts.status.set(STSInt.TxEmptyInt);
    this.direction.release();
    // On the other reading of p. 38, direction control really disables the transmitter after each message.
    const { disablesAfterTrigger, directionControl } = uart.config;
    if (disablesAfterTrigger || (this.world.alt && directionControl)) uart.setTxDisabled(true);
  }

  /** The step from the FIFO's level to its value on the other side of an update that is too close, or 0. */
  private race(): number {
    const { raceMs, clock } = this.world;
    if (raceMs === 0) return 0;
    if (clock.now() - this.poppedAt < raceMs) return 1;
    const imminent = this.wordDone.time - clock.now() < raceMs && this.fifo.level > 0;
    return imminent && !this.held() ? -1 : 0;
  }

  private racesLastWord(): boolean {
    const { raceMs, clock, readings } = this.world;
    return this.sending && readings.has('last-word') && this.wordDone.time - clock.now() < raceMs;
  }
}
