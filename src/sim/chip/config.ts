import * as registers from '../../chip/registers';
import { type Format, Line, type Parity } from '../wire/line';

const { BRGConfig, DIVLSB, DIVMSB, FIFOTrgLvl, FlowCtrl, FlowLvl, HDplxDelay, IrDA, LCR, MODE1, MODE2 } = registers;
const { RxTimeOut, TxSynch, take } = registers;

/** Values of either half of SwFlow (p. 44). */
export const FlowChars = { none: 0, second: 1, first: 2, both: 3 } as const;

/** One UART's registers, decoded once per write rather than once per word. */
export type Config = ReturnType<typeof decode>;

/** Without a clock the lines keep `lastBitMs`, so a far end that follows them goes on at the rate it knew. */
export function decode(r: Uint8Array, referenceHz: number, lastBitMs: number) {
  const [mode1, mode2, lcr] = [r[MODE1.address], r[MODE2.address], r[LCR.address]];
  const [flow, brg, irda] = [r[FlowCtrl.address], r[BRGConfig.address], r[IrDA.address]];
  const div = (r[DIVMSB.address] << 8) | r[DIVLSB.address];
  const [double, quadruple] = [(brg & BRGConfig['2xMode']) !== 0, (brg & BRGConfig['4xMode']) !== 0];
  const badDivisor = div === 0 || (double && quadruple);
  const samplingHz = badDivisor ? 0 : (16 * referenceHz) / (16 * div + (brg & BRGConfig.FRACT));
  const baud = samplingHz / (quadruple ? 4 : double ? 8 : 16);
  const bitMs = baud > 0 ? 1000 / baud : lastBitMs;
  const multidrop = (mode2 & MODE2.MultiDrop) !== 0;
  const format = formatOf(lcr, multidrop);
  const pulses = irda & IrDA.IrDAEn ? irda & (IrDA.SIR | IrDA.MIR | IrDA.IrDAEn) : 0;
  const loopback = (mode2 & MODE2.Loopback) !== 0;
  const softwareFlow = flow & FlowCtrl.SwFlowEn ? take(FlowCtrl.SwFlow, flow) : 0;
  return {
    badDivisor,
    samplingHz,
    baud,
    txLine: new Line(bitMs, format, 2 * pulses + take(IrDA.TxInv, irda)),
    // A far end that follows it goes on sending data while the chip is set to send an address.
    rxLine: new Line(bitMs, multidrop ? { ...format, parity: 'S' } : format, 2 * pulses + take(IrDA.RxInv, irda)),
    // One sample per bit leaves nothing to compare (p. 18).
    flagsNoise: !quadruple,
    multidrop,
    loopback,
    directionControl: (mode1 & MODE1.TrnscvCtrl) !== 0,
    rtsFloats: (mode1 & MODE1.RTSHiZ) !== 0,
    txFloats: (mode1 & MODE1.TxHiZ) !== 0,
    txDisabled: (mode1 & MODE1.TxDisabl) !== 0,
    rxDisabled: (mode1 & MODE1.RxDisabl) !== 0,
    suppressesEcho: (mode2 & MODE2.EchoSuprs) !== 0,
    detectsSpecial: (mode2 & MODE2.SpecialChr) !== 0,
    rxEmptyInverted: (mode2 & MODE2.RFifoEmptyInv) !== 0,
    rxTriggerInverted: (mode2 & MODE2.RxTrigInv) !== 0,
    flushing: (mode2 & MODE2.FIFORst) !== 0,
    rtsBit: (lcr & LCR.RTSbit) !== 0,
    breaking: (lcr & LCR.TxBreak) !== 0,
    timeoutWords: r[RxTimeOut.address],
    setupBits: take(HDplxDelay.Setup, r[HDplxDelay.address]),
    holdBits: take(HDplxDelay.Hold, r[HDplxDelay.address]),
    haltLevel: 8 * take(FlowLvl.Halt, r[FlowLvl.address]),
    resumeLevel: 8 * take(FlowLvl.Resume, r[FlowLvl.address]),
    rxTrigger: 8 * take(FIFOTrgLvl.RxTrig, r[FIFOTrgLvl.address]),
    txTrigger: 8 * take(FIFOTrgLvl.TxTrig, r[FIFOTrgLvl.address]),
    autoRts: (flow & FlowCtrl.AutoRTS) !== 0,
    autoCts: (flow & FlowCtrl.AutoCTS) !== 0,
    addressFromPins: (flow & FlowCtrl.GPIAddr) !== 0,
    sendsFlow: softwareFlow >> 2,
    obeysFlow: softwareFlow & 3,
    compared: take(FlowCtrl.SwFlow, flow) & 3,
    disablesAfterTrigger: (~r[TxSynch.address] & (TxSynch.TxAutoDis | TxSynch.SynchEn)) === 0,
  };
}

function formatOf(lcr: number, multidrop: boolean): Format {
  const dataBits = 5 + (lcr & LCR.Length);
  const even = (lcr & LCR.EvenParity) !== 0;
  let parity: Parity = 'N';
  if (lcr & LCR.ParityEn) parity = lcr & LCR.ForceParity ? (even ? 'S' : 'M') : even ? 'E' : 'O';
  // The ninth bit takes the parity slot, and only mark parity sets it.
  if (multidrop && parity !== 'M') parity = 'S';
  return { dataBits, parity, stopBits: lcr & LCR.StopBits ? (dataBits === 5 ? 1.5 : 2) : 1 };
}
