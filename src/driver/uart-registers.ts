import { readNow, type RegisterBus } from '../bus/register-bus';
import type { LineRegisters, UartIndex } from '../chip';
import * as map from '../chip/registers';
import {
  FIFOTrgLvl,
  FlowCtrl,
  IRQEn,
  LCR,
  LSRIntEn,
  MODE1,
  MODE2,
  SynchDelay1,
  SynchDelay2,
  TxSynch,
} from '../chip/registers';
import type { Findings } from './findings';
import { checkSentinel, SENTINEL } from './lifecycle/faults';
import { holdsFarEnd, obeysFarEnd } from './poll/pacing';
import type { LineConfig } from './types';

/** Written as compiled, and before FlowCtrl, which switches the levels and characters on. */
const PLAIN_REGISTERS = [
  'BRGConfig',
  'DIVLSB',
  'DIVMSB',
  'RxTimeOut',
  'HDplxDelay',
  'IrDA',
  'FlowLvl',
  'XON1',
  'XON2',
  'XOFF1',
  'XOFF2',
  'SpclChrIntEn',
  'MODE2',
] as const;

/**
 * FIFOTrgLvl holds this while software has the RS-485 driver on. Its interrupts are not used, so it changes nothing in
 * the chip. It tells whoever starts the chip next that RTS is not at its resting level.
 */
const DRIVEN_BY_HAND = 0xed;

/**
 * The driver's copy of one UART's registers, and every sequence that writes them. The chip changes MODE1 by itself,
 * so an open UART's registers are never read back. Methods queue on the bus; the caller runs the batch.
 */
export class UartRegisters {
  sentinel = SENTINEL;
  /** GPIO's share of registers that it has in common with the UART. */
  clockToGpio = false;
  watchesPins = false;
  private open?: { line: LineConfig; values: LineRegisters };
  private drivingByHand = false;
  private synch = 0;
  /** AutoCTS is off, so that a message can wait for its trigger. */
  private ctsLifted = false;
  private lcrOverride = { set: 0, clear: 0 };

  constructor(
    readonly index: UartIndex,
    readonly findings: Findings,
  ) {}

  /** False if the chip's obedience to XON/XOFF leaves no way to hold the transmitter. */
  get canHold(): boolean {
    return this.obeys !== 'xonxoff' || this.findings.holds.xonxoff?.bySynchEn !== false;
  }

  private get obeys(): LineConfig['flow'] {
    const { line } = this.opened();
    return obeysFarEnd(line) ? line.flow : 'none';
  }

  get interrupts(): number {
    return (this.open?.values.IRQEn ?? 0) | (this.watchesPins ? IRQEn.STSInt : 0);
  }

  /** Comes first in a start-up, so that a reset during the rest of it is noticed. */
  plantSentinel(bus: RegisterBus): void {
    // A UART that was left in soft reset takes no other write.
    this.write(bus, MODE2, MODE2.FIFORst);
    this.write(bus, LSRIntEn, (this.sentinel = SENTINEL));
  }

  /** What FIFOTrgLvl is to hold, for those who time the bus by writing it. */
  get handMark(): number {
    return this.drivingByHand ? DRIVEN_BY_HAND : FIFOTrgLvl.reset;
  }

  /** Turns off an RS-485 driver that a killed service, or a fault, has left on. Without the mark RTS is not touched. */
  releaseLeftDriver(bus: RegisterBus): void {
    const read = ({ address }: map.Register) => readNow(bus, this.index, address);
    this.forgetOverrides();
    if (read(FIFOTrgLvl) !== DRIVEN_BY_HAND) return;
    const mode1 = read(MODE1);
    this.write(bus, LCR, read(LCR) & ~(LCR.TxBreak | LCR.RTSbit));
    this.write(bus, MODE1, mode1 | MODE1.TrnscvCtrl);
    this.write(bus, FIFOTrgLvl, this.handMark);
  }

  /** Stops the UART and clears whatever was left in it, without moving a pin that a cable may depend on. */
  park(bus: RegisterBus): void {
    const read = ({ address }: map.Register) => readNow(bus, this.index, address);
    const pins = read(MODE1) & (MODE1.TrnscvCtrl | MODE1.RTSHiZ | MODE1.TxHiZ);
    const stopSender = read(FlowCtrl) & FlowCtrl.AutoRTS ? LCR.RTSbit : 0;
    const lcr = (read(LCR) & ~LCR.TxBreak) | stopSender;
    this.open = undefined;
    this.ctsLifted = false;
    this.emptyFifos(bus, 0);
    this.write(bus, LCR, lcr);
    this.write(bus, FlowCtrl, 0);
    this.writeSynch(bus, 0);
    this.write(bus, MODE1, pins | MODE1.RxDisabl);
    this.write(bus, map.SpclChrIntEn, 0);
    this.writeInterrupts(bus);
  }

  /** Sets a UART up whose transmitter is idle. Changing an open one keeps what it has received. */
  configure(bus: RegisterBus, line: LineConfig, values: LineRegisters): void {
    const before = this.open?.values;
    this.open = { line, values };
    this.forgetOverrides();
    if (values.LSRIntEn !== this.sentinel) {
      // Rewriting the sentinel unchecked would hide a reset.
      this.runVerified(bus);
      this.write(bus, LSRIntEn, (this.sentinel = values.LSRIntEn));
    }
    // FlowCtrl may be switched on only with the transmitter held.
    const held = (this.mode1() | MODE1.TxDisabl) & ~MODE1.ForcedSleep;
    this.write(bus, MODE1, before ? held : held | MODE1.RxDisabl);
    // A sender that was stopped stays so until flow control takes RTS over, when nothing can be lost any more.
    const keepStopped = !before && line.flow === 'rtscts' && holdsFarEnd(line) ? LCR.RTSbit : 0;
    this.write(bus, LCR, this.lcr() | keepStopped);
    for (const name of PLAIN_REGISTERS) {
      if (values[name] !== before?.[name]) this.write(bus, map[name], values[name]);
    }
    if (!before) {
      // Emptied after the receiver is on, so that no older word can stand before a gap.
      this.write(bus, MODE1, held);
      this.emptyFifos(bus, values.MODE2);
    }
    if (values.FlowCtrl !== before?.FlowCtrl) this.write(bus, FlowCtrl, values.FlowCtrl);
    if (keepStopped) this.write(bus, LCR, this.lcr());
    this.write(bus, MODE1, this.mode1());
    this.writeInterrupts(bus);
  }

  writeInterrupts(bus: RegisterBus): void {
    this.write(bus, IRQEn, this.interrupts);
  }

  /** Runs the batch, and throws if it went to a chip that had reset or gone. */
  runVerified(bus: RegisterBus): void {
    checkSentinel(readNow(bus, this.index, LSRIntEn.address), this.sentinel);
  }

  writeClockOutput(bus: RegisterBus): void {
    this.writeSynch(bus, this.synch);
  }

  private writeSynch(bus: RegisterBus, bits: number): void {
    this.synch = bits;
    this.write(bus, TxSynch, bits | (this.clockToGpio ? TxSynch.CLKtoGPIO : 0));
  }

  /**
   * Loads the transmit FIFO with the transmitter held, since a word written as another leaves is lost (erratum E1).
   * Flow control may override TxDisabl, so it is kept from doing that. It runs as a batch of its own. If `counted`,
   * it returns the number of words by which the FIFO's level fell short. `handBack` ends `driveByHand`.
   */
  load(bus: RegisterBus, words: Buffer, length: number, handBack = false, counted = false): number {
    const { obeys } = this;
    const { values } = this.opened();
    this.write(bus, MODE1, this.mode1() | MODE1.TxDisabl);
    if (obeys === 'rtscts') this.write(bus, FlowCtrl, values.FlowCtrl & ~FlowCtrl.AutoCTS);
    // XON/XOFF cannot be lifted like CTS, as an XOFF would be forgotten.
    const synched = obeys === 'xonxoff' && this.canHold;
    if (synched) this.writeSynch(bus, TxSynch.SynchEn);
    const before = counted ? bus.read(this.index, map.TxFIFOLvl.address) : 0;
    bus.load(this.index, words, length);
    const after = counted ? bus.read(this.index, map.TxFIFOLvl.address) : 0;
    if (synched) this.writeSynch(bus, 0);
    if (obeys === 'rtscts') this.write(bus, FlowCtrl, values.FlowCtrl);
    // Written even if our copy has TxDisabl clear: under RS-485 the chip may set it after each message.
    if (handBack) this.driveByHand(bus, false);
    else this.write(bus, MODE1, this.mode1());
    bus.run();
    return counted ? Math.min(Math.max(bus.data[before] + length - bus.data[after], 0), length) : 0;
  }

  /** Loads an idle transmitter, and leaves it waiting for a trigger. */
  arm(bus: RegisterBus, trigger: number, delayBits: number, words: Buffer, length: number): void {
    this.ctsLifted = this.obeys === 'rtscts' && this.findings.holds.rtscts?.bySynchEn === false;
    if (this.ctsLifted) this.write(bus, FlowCtrl, this.opened().values.FlowCtrl & ~FlowCtrl.AutoCTS);
    this.write(bus, SynchDelay1, delayBits & 0xff);
    this.write(bus, SynchDelay2, delayBits >> 8);
    this.writeSynch(bus, TxSynch.TxAutoDis | TxSynch.SynchEn | (delayBits ? TxSynch.TrigDelay : 0) | trigger);
    bus.load(this.index, words, length);
  }

  /** Just before the trigger. Where that would set the message off against CTS, it waits for CTS alone instead. */
  firing(bus: RegisterBus): void {
    if (this.findings.holds[this.obeys]?.byTxDisabl !== false || this.obeys !== 'rtscts') return;
    if (readNow(bus, this.index, map.LSR.address) & map.LSR.CTSbit) this.disarm(bus);
  }

  disarm(bus: RegisterBus): void {
    if (this.ctsLifted) {
      this.write(bus, MODE1, this.mode1() | MODE1.TxDisabl);
      this.write(bus, FlowCtrl, this.opened().values.FlowCtrl);
      this.ctsLifted = false;
    }
    // First, since a trigger clears TxDisabl, which flow control may need.
    if (this.mode1() & MODE1.TxDisabl) this.write(bus, MODE1, this.mode1());
    this.writeSynch(bus, 0);
    this.write(bus, MODE1, this.mode1());
  }

  /** Takes the RS-485 driver from the chip, or gives it back. In this order RTS does not move in between. */
  driveByHand(bus: RegisterBus, on: boolean): void {
    this.drivingByHand = on;
    const steps = [
      [FIFOTrgLvl, this.handMark],
      [LCR, this.lcr()],
      [MODE1, this.mode1()],
    ] as const;
    for (const [register, value] of on ? steps : [...steps].reverse()) this.write(bus, register, value);
  }

  setBreak(bus: RegisterBus, on: boolean): void {
    this.lcrOverride.set = on ? LCR.TxBreak : 0;
    this.write(bus, LCR, this.lcr());
  }

  /** In multidrop, forced odd parity makes the ninth bit 1. */
  markAddress(bus: RegisterBus, on: boolean): void {
    this.lcrOverride.clear = on ? LCR.EvenParity : 0;
    this.write(bus, LCR, this.lcr());
  }

  /** Ends an auto sleep. The next load switches auto sleep on again. */
  wake(bus: RegisterBus): void {
    this.write(bus, MODE1, this.mode1() & ~MODE1.AutoSleep);
  }

  /** Empties both FIFOs, which cannot be emptied singly, and ends whatever a message had begun. */
  flush(bus: RegisterBus): void {
    const { drivingByHand } = this;
    this.forgetOverrides();
    this.emptyFifos(bus, this.opened().values.MODE2);
    this.disarm(bus);
    this.write(bus, LCR, this.lcr());
    if (drivingByHand) this.write(bus, FIFOTrgLvl, this.handMark);
  }

  private emptyFifos(bus: RegisterBus, mode2: number): void {
    this.write(bus, MODE2, mode2 | MODE2.FIFORst);
    this.write(bus, MODE2, mode2);
  }

  private forgetOverrides(): void {
    this.drivingByHand = false;
    this.lcrOverride = { set: 0, clear: 0 };
  }

  private mode1(): number {
    const { line, values } = this.opened();
    // Where flow control overrides TxDisabl, it may also govern the transmitter only while that is set.
    const gated = this.findings.holds[this.obeys]?.byTxDisabl === false ? MODE1.TxDisabl : 0;
    const value = values.MODE1 | gated | (line.receive ? 0 : MODE1.RxDisabl) | (line.sleep ? MODE1.ForcedSleep : 0);
    return this.drivingByHand ? value & ~MODE1.TrnscvCtrl : value;
  }

  private lcr(): number {
    const { line, values } = this.opened();
    const rtsHigh = line.rs485 ? this.drivingByHand : !line.rts;
    return (values.LCR & ~this.lcrOverride.clear) | this.lcrOverride.set | (rtsHigh ? LCR.RTSbit : 0);
  }

  private opened() {
    if (!this.open) throw new Error(`UART${this.index} is not open`);
    return this.open;
  }

  private write(bus: RegisterBus, { address }: map.Register, value: number): void {
    bus.write(this.index, address, value);
  }
}
