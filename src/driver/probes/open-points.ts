/** Each asks the chip one question that its datasheet leaves open. `board/chip.md` lists them. */
import * as map from '../../chip/registers';
import { FlowCtrl, ISR, LCR, LSR, MODE1, MODE2, PLLConfig, put, SpclCharInt, STSInt } from '../../chip/registers';
import { RESET_MS } from '../lifecycle/start-up';
import { type Procedure, sleep } from '../types';
import { obey, XOFF, XON } from './holds';
import type { Loop } from './loop';

const SPECIAL = { XON1: 0x01, XOFF1: 0x02, XON2: 0x03, XOFF2: 0x04 };
/** With the PLL, an external clock gives no sign that it has started. */
const WAKE_MS = 50;

function detect(loop: Loop, pairs: number): void {
  loop.clear(MODE2.SpecialChr);
  for (const name of ['XON1', 'XOFF1', 'XON2', 'XOFF2'] as const) loop.write(map[name], SPECIAL[name]);
  loop.write(FlowCtrl, put(FlowCtrl.SwFlow, pairs));
  loop.write(map.SpclChrIntEn, SpclCharInt.XON1Int | SpclCharInt.XOFF1Int);
  loop.read(SpclCharInt);
}

export function* secondFlagInterrupts(loop: Loop): Procedure<boolean> {
  detect(loop, 0b10);
  yield* loop.send(SPECIAL.XON1);
  loop.read(ISR);
  yield* loop.send(SPECIAL.XOFF1);
  return (loop.read(ISR) & ISR.SpCharInt) !== 0;
}

export function* detectsOnlyPairs(loop: Loop): Procedure<boolean> {
  detect(loop, 0b11);
  yield* loop.send(SPECIAL.XON1);
  return !(loop.read(SpclCharInt) & SpclCharInt.XON1Int);
}

export function* signalsErrorOnArrival(loop: Loop): Procedure<boolean> {
  loop.clear();
  loop.write(map.LSRIntEn, LSR.RxBreak);
  const lcr = loop.read(LCR);
  loop.read(ISR);
  for (const value of [lcr | LCR.TxBreak, lcr]) {
    loop.write(LCR, value);
    yield* loop.wait(3);
  }
  return (loop.read(ISR) & ISR.LSRErrInt) !== 0;
}

export function* ignoresFlowUnlessDisabled(loop: Loop): Procedure<boolean> {
  obey(loop, 'xonxoff');
  yield* loop.send(XOFF);
  loop.load(Buffer.of(XON));
  yield* loop.wait(2);
  return loop.read(map.TxFIFOLvl) === 0;
}

/** Raises RTS. */
export function* disablesAfterRs485Message(loop: Loop): Procedure<boolean> {
  loop.clear();
  loop.hold(false, MODE1.TrnscvCtrl);
  yield* loop.keeps();
  return yield* loop.keeps();
}

export function* hidesSleepFlag(loops: Loop[]): Procedure<boolean> {
  for (const loop of loops) loop.hold(true, MODE1.ForcedSleep);
  yield* loops[0].wait(20);
  const hidden = !(loops[0].read(STSInt) & STSInt.SleepInt);
  for (const loop of loops) loop.hold(true);
  yield* loops[0].wait(WAKE_MS / loops[0].wordMs);
  return hidden;
}

/** Resets UART0, with its GPIOs. The PLL must be bypassed. */
export function* softResetTakesClock(loop: Loop): Procedure<boolean> {
  loop.write(PLLConfig, PLLConfig.reset + 1);
  for (const value of [MODE2.RST, 0]) loop.write(MODE2, value);
  loop.link.bus.run();
  yield* sleep(loop.link.clock, RESET_MS);
  return loop.read(PLLConfig) === PLLConfig.reset;
}
