import type { Divisor } from '../clock/divisor';
import {
  BRGConfig,
  FlowCtrl,
  FlowLvl,
  HDplxDelay,
  IrDA,
  IRQEn,
  LCR,
  LSRIntEn,
  MODE1,
  MODE2,
  put,
  SpclChrIntEn,
} from '../registers';
import type { LineSettings } from '../types';
import { characterRegisters, softwareFlow, specialCharacters } from './characters';

/** Byte values by datasheet name. */
export type LineRegisters = Record<
  | 'IRQEn'
  | 'LSRIntEn'
  | 'SpclChrIntEn'
  | 'MODE1'
  | 'MODE2'
  | 'LCR'
  | 'RxTimeOut'
  | 'HDplxDelay'
  | 'IrDA'
  | 'FlowLvl'
  | 'FlowCtrl'
  | 'XON1'
  | 'XON2'
  | 'XOFF1'
  | 'XOFF2'
  | 'BRGConfig'
  | 'DIVLSB'
  | 'DIVMSB',
  number
>;

const PARITY = {
  none: 0,
  odd: LCR.ParityEn,
  even: LCR.ParityEn | LCR.EvenParity,
  mark: LCR.ParityEn | LCR.ForceParity,
  space: LCR.ParityEn | LCR.ForceParity | LCR.EvenParity,
};
const IRDA = { off: 0, sir: IrDA.IrDAEn | IrDA.SIR, mir: IrDA.IrDAEn | IrDA.MIR };
const RATE_MODE = { 1: 0, 2: BRGConfig['2xMode'], 4: BRGConfig['4xMode'] };
const QUIET_WORDS = 3;

const flag = (on: boolean, mask: number) => (on ? mask : 0);

export function compileDivisor({ mode, sixteenths }: Divisor): Pick<LineRegisters, 'BRGConfig' | 'DIVLSB' | 'DIVMSB'> {
  return {
    BRGConfig: RATE_MODE[mode] | (sixteenths & BRGConfig.FRACT),
    DIVLSB: (sixteenths >> 4) & 0xff,
    DIVMSB: sixteenths >> 12,
  };
}

/** What an open, idle UART's registers hold. */
export function compileLine(line: LineSettings, divisor: Divisor): LineRegisters {
  const rtsCts = line.flow === 'rtscts';
  return {
    IRQEn: IRQEn.CTSInt | IRQEn.RxEmptyInt | IRQEn.STSInt | IRQEn.SpCharInt | IRQEn.LSRErrInt,
    // In multidrop the parity flag is the ninth bit, and no error.
    LSRIntEn:
      LSRIntEn.RxNoise |
      LSRIntEn.RxBreak |
      LSRIntEn.FrameErr |
      LSRIntEn.RxOverrun |
      flag(!line.multidrop, LSRIntEn.RxParityErr),
    SpclChrIntEn: specialCharacters(line).reduce((mask, special) => mask | special.flag, SpclChrIntEn.BREAKInt),
    MODE1:
      flag(line.autoSleep, MODE1.AutoSleep) |
      flag(line.rs485, MODE1.TrnscvCtrl) |
      flag(line.floatRts, MODE1.RTSHiZ) |
      flag(line.floatTx, MODE1.TxHiZ),
    MODE2:
      MODE2.RFifoEmptyInv |
      flag(line.echoSuppression, MODE2.EchoSuprs) |
      flag(line.multidrop, MODE2.MultiDrop) |
      flag(line.loopback, MODE2.Loopback) |
      flag(line.special.length > 0 || line.station !== undefined, MODE2.SpecialChr),
    // Space parity sends a ninth bit of 0, which marks data.
    LCR:
      PARITY[line.multidrop ? 'space' : line.parity] |
      flag(line.stopBits > 1, LCR.StopBits) |
      put(LCR.Length, line.dataBits - 5),
    RxTimeOut: QUIET_WORDS,
    HDplxDelay: put(HDplxDelay.Setup, line.setupBits) | put(HDplxDelay.Hold, line.holdBits),
    IrDA: IRDA[line.irda] | flag(line.invertTx, IrDA.TxInv) | flag(line.invertRx, IrDA.RxInv),
    FlowLvl: put(FlowLvl.Resume, line.resumeLevel / 8) | put(FlowLvl.Halt, line.haltLevel / 8),
    FlowCtrl:
      softwareFlow(line) |
      flag(line.stationFromPins, FlowCtrl.GPIAddr) |
      flag(rtsCts && line.flowDirection !== 'receive', FlowCtrl.AutoCTS) |
      flag(rtsCts && line.flowDirection !== 'transmit', FlowCtrl.AutoRTS),
    ...characterRegisters(line),
    ...compileDivisor(divisor),
  };
}
