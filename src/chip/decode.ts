/** Register values in words. */
import { pllStages } from './clock/pll';
import type { ClockRegisters } from './compile/chip';
import type { LineRegisters } from './compile/line';
import * as registers from './registers';
import { count } from '../common/describe';

export type RegisterName = keyof LineRegisters | keyof ClockRegisters;

export interface DecodedField {
  /** The datasheet's name. */
  field: string;
  value: number;
  meaning: string;
}

/** Text describes a bit that is set. A function gets the field and the whole register, and may stay silent. */
type Meaning = string | ((field: number, register: number) => string | undefined);

const { BRGConfig, LCR, take } = registers;

const CONTROL_NAMES = new Map(
  Object.entries({ 2: 'STX', 3: 'ETX', 9: 'tab', 10: 'LF', 13: 'CR', 17: 'DC1', 19: 'DC3', 27: 'ESC', 32: 'space' }),
);
const PAIRS = ['', 'XON2/XOFF2', 'XON1/XOFF1', 'both pairs'];

function character(code: number): string {
  if (code === 0) return 'NUL, or unused';
  return (
    CONTROL_NAMES.get(String(code)) ?? (code > 32 && code < 127 ? `"${String.fromCharCode(code)}"` : `code ${code}`)
  );
}

function parity(register: number): string {
  const even = register & LCR.EvenParity;
  if (register & LCR.ForceParity)
    return even ? 'space parity, or a ninth bit of 0' : 'mark parity, or a ninth bit of 1';
  return even ? 'even parity' : 'odd parity';
}

function softwareFlow(field: number): string | undefined {
  const parts = [field >> 2 && `sends ${PAIRS[field >> 2]}`, field & 3 && `listens for ${PAIRS[field & 3]}`];
  return parts.filter(Boolean).join(', ') || undefined;
}

const MEANINGS: Readonly<Record<string, Meaning>> = {
  CTSInt: 'CTS changes',
  RxEmptyInt: 'data arrives',
  TFifoEmptyInt: 'the transmit FIFO empties',
  TxTrigInt: 'the transmit FIFO fills',
  RxTrigInt: 'the receive FIFO fills',
  STSInt: 'status events',
  SpCharInt: 'special characters',
  LSRErrInt: 'line errors',
  RxNoise: 'noise',
  RxBreak: 'break',
  FrameErr: 'framing error',
  RxParityErr: 'parity error',
  RxOverrun: 'overrun',
  RTimeout: 'receive time-out',
  MultiDropInt: 'an address arrives',
  BREAKInt: 'a break arrives',
  XOFF2Int: 'XOFF2 arrives',
  XOFF1Int: 'XOFF1 arrives',
  XON2Int: 'XON2 arrives',
  XON1Int: 'XON1 arrives',
  AutoSleep: 'sleeps when idle',
  ForcedSleep: 'asleep',
  TrnscvCtrl: 'RTS switches the RS-485 driver',
  RTSHiZ: 'RTS floats',
  TxHiZ: 'TX floats',
  TxDisabl: 'transmitter held',
  RxDisabl: 'receiver off',
  EchoSuprs: 'deaf while sending',
  MultiDrop: '9-bit multidrop',
  Loopback: 'TX joined to RX',
  SpecialChr: 'matches characters',
  RFifoEmptyInv: 'interrupts on the first word',
  RxTrigInv: 'interrupts below the trigger',
  FIFORst: 'empties both FIFOs',
  RST: 'resets the UART',
  RTSbit: 'RTS high',
  TxBreak: 'sends a break',
  ForceParity: 'parity bit is fixed',
  EvenParity: 'even, or fixed at 0',
  ParityEn: (on, register) => (on ? parity(register) : 'no parity'),
  StopBits: (long, register) => count(long ? (register & LCR.Length ? 2 : 1.5) : 1, 'stop bit'),
  Length: (length) => `${length + 5} data bits`,
  TimOut: (words) => (words ? `quiet after ${count(words, 'word')}` : 'no time-out'),
  Setup: (bits) => `${count(bits, 'bit')} before`,
  Hold: (bits) => `${count(bits, 'bit')} after`,
  TxInv: 'TX inverted',
  RxInv: 'RX inverted',
  MIR: 'pulses of 1/4 bit',
  SIR: 'pulses of 3/16 bit',
  IrDAEn: 'IrDA on',
  Resume: (level) => `below ${level * 8} words`,
  Halt: (level) => `above ${level * 8} words`,
  SwFlow: softwareFlow,
  SwFlowEn: 'XON/XOFF on',
  GPIAddr: 'address from the GPIO pins',
  AutoCTS: 'CTS stops the transmitter',
  AutoRTS: 'RTS stops the far end',
  PLLFactor: (_, register) => `multiply by ${pllStages(register).factor}`,
  PreDiv: (divider) => `divide by ${divider}`,
  '4xMode': '4 clocks a bit',
  '2xMode': '8 clocks a bit',
  FRACT: (fraction, register) => `divisor plus ${fraction}/16${register & ~BRGConfig.FRACT ? '' : ', 16 clocks a bit'}`,
  CLKtoRTS: 'baud clock on RTS',
  PLLBypass: 'PLL bypassed',
  PLLEn: 'PLL on',
  CrystalEn: (on) => (on ? 'crystal' : 'external clock'),
};

/** From the highest field down. Single bits that are clear are left out, unless that says something. */
export function decodeRegister(name: RegisterName, value: number): DecodedField[] {
  if (name === 'DIVLSB') return [{ field: 'Div[7:0]', value, meaning: "the divisor's low byte" }];
  if (name === 'DIVMSB') return [{ field: 'Div[15:8]', value, meaning: `its high byte, worth ${value * 256}` }];
  if (name.startsWith('XO')) return [{ field: name, value, meaning: character(value) }];

  const { fields }: registers.Register = registers[name];
  return Object.entries(fields).flatMap(([field, mask]) => {
    const part = take(mask, value);
    const words = MEANINGS[field];
    const meaning = typeof words === 'function' ? words(part, value) : part !== 0 && words;
    return meaning ? [{ field, value: part, meaning }] : [];
  });
}
