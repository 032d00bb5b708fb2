/** The register map, in the datasheet's spelling (19-5806 Rev 5, pages 28 to 56). */

export const FIFO_WORDS = 128;

/** `fields` holds each field's mask within the register. */
export interface Register<Field extends string = string> {
  readonly address: number;
  readonly reset: number;
  readonly fields: Readonly<Record<Field, number>>;
}

const bit = (n: number) => 1 << n;
const bits = (high: number, low: number) => ((1 << (high - low + 1)) - 1) << low;

function register<Field extends string>(address: number, fields: Record<Field, number>, reset = 0) {
  return { address, reset, fields, ...fields };
}

/** Shifts a field's value into place. */
export const put = (mask: number, value: number): number => (value * (mask & -mask)) & mask;

/** Takes a field's value out of a register's. */
export const take = (mask: number, value: number): number => (value & mask) / (mask & -mask);

const interrupts = {
  CTSInt: bit(7),
  RxEmptyInt: bit(6),
  TFifoEmptyInt: bit(5),
  TxTrigInt: bit(4),
  RxTrigInt: bit(3),
  STSInt: bit(2),
  SpCharInt: bit(1),
  LSRErrInt: bit(0),
};
const lineStatus = {
  RxNoise: bit(5),
  RxBreak: bit(4),
  FrameErr: bit(3),
  RxParityErr: bit(2), // the ninth bit in multidrop
  RxOverrun: bit(1),
  RTimeout: bit(0),
};
const specialCharacters = {
  MultiDropInt: bit(5),
  BREAKInt: bit(4),
  XOFF2Int: bit(3),
  XOFF1Int: bit(2),
  XON2Int: bit(1),
  XON1Int: bit(0),
};
const status = { TxEmptyInt: bit(7), SleepInt: bit(6), ClkReady: bit(5), GPIInt: bits(3, 0) };

export const RHR = register(0x00, {});
export const THR = register(0x00, {});
export const IRQEn = register(0x01, interrupts);
export const ISR = register(0x02, interrupts, 0x60);
export const LSRIntEn = register(0x03, lineStatus);
export const LSR = register(0x04, { CTSbit: bit(7), ...lineStatus });
export const SpclChrIntEn = register(0x05, specialCharacters);
export const SpclCharInt = register(0x06, specialCharacters);
export const STSIntEn = register(0x07, status);
export const STSInt = register(0x08, status);
export const MODE1 = register(0x09, {
  AutoSleep: bit(6),
  ForcedSleep: bit(5),
  TrnscvCtrl: bit(4),
  RTSHiZ: bit(3),
  TxHiZ: bit(2),
  TxDisabl: bit(1),
  RxDisabl: bit(0),
});
export const MODE2 = register(0x0a, {
  EchoSuprs: bit(7),
  MultiDrop: bit(6),
  Loopback: bit(5),
  SpecialChr: bit(4),
  RFifoEmptyInv: bit(3),
  RxTrigInv: bit(2),
  FIFORst: bit(1),
  RST: bit(0),
});
export const LCR = register(
  0x0b,
  {
    RTSbit: bit(7), // the pin's level, so 0 is asserted
    TxBreak: bit(6),
    ForceParity: bit(5),
    EvenParity: bit(4),
    ParityEn: bit(3),
    StopBits: bit(2),
    Length: bits(1, 0), // word length minus 5
  },
  0x05,
);
export const RxTimeOut = register(0x0c, { TimOut: bits(7, 0) });
export const HDplxDelay = register(0x0d, { Setup: bits(7, 4), Hold: bits(3, 0) });
export const IrDA = register(0x0e, { TxInv: bit(5), RxInv: bit(4), MIR: bit(3), SIR: bit(1), IrDAEn: bit(0) });
export const FlowLvl = register(0x0f, { Resume: bits(7, 4), Halt: bits(3, 0) });
export const FIFOTrgLvl = register(0x10, { RxTrig: bits(7, 4), TxTrig: bits(3, 0) }, 0xff);
export const TxFIFOLvl = register(0x11, {});
export const RxFIFOLvl = register(0x12, {});
export const FlowCtrl = register(0x13, {
  SwFlow: bits(7, 4),
  SwFlowEn: bit(3),
  GPIAddr: bit(2),
  AutoCTS: bit(1),
  AutoRTS: bit(0),
});
export const XON1 = register(0x14, {});
export const XON2 = register(0x15, {});
export const XOFF1 = register(0x16, {});
export const XOFF2 = register(0x17, {});
export const GPIOConfg = register(0x18, { GPOD: bits(7, 4), GPOut: bits(3, 0) });
export const GPIOData = register(0x19, { GPIDat: bits(7, 4), GPODat: bits(3, 0) });
/** Shared by both UARTs, and written through UART0 only. */
export const PLLConfig = register(0x1a, { PLLFactor: bits(7, 6), PreDiv: bits(5, 0) }, 0x01);
export const BRGConfig = register(0x1b, { '4xMode': bit(5), '2xMode': bit(4), FRACT: bits(3, 0) });
export const DIVLSB = register(0x1c, {}, 0x01);
export const DIVMSB = register(0x1d, {});
/** Shared by both UARTs, and written through UART0 only. Bit 4 has no function and stays at its reset value. */
export const CLKSource = register(
  0x1e,
  { CLKtoRTS: bit(7), PLLBypass: bit(3), PLLEn: bit(2), CrystalEn: bit(1) },
  0x18,
);
export const GlobalIRQ = register(0x1f, { IRQ1: bit(1), IRQ0: bit(0) }, 0x03);
export const GloblComnd = register(0x1f, {});
export const TxSynch = register(0x20, {
  CLKtoGPIO: bit(7),
  TxAutoDis: bit(6),
  TrigDelay: bit(5),
  SynchEn: bit(4),
  TrigSel: bits(3, 0),
});
export const SynchDelay1 = register(0x21, {});
export const SynchDelay2 = register(0x22, {});
export const TIMER1 = register(0x23, {});
export const TIMER2 = register(0x24, { TmrToGPIO: bit(7), Timer: bits(6, 0) });
export const RevID = register(0x25, {}, 0xc2);

/** Values for GloblComnd. */
export const Command = { trigger: 0xe0, extendedMapOn: 0xce, extendedMapOff: 0xcd } as const;

/** On SPI, registers from here up are reached through the extended map. */
export const FIRST_EXTENDED = 0x20;

export const isMax3109 = (revId: number): boolean => (revId & 0xf8) === 0xc0;
