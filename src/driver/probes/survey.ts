import type { ChipSettings, UartIndex } from '../../chip';
import * as map from '../../chip/registers';
import { CLKSource, FlowCtrl, FlowLvl, LCR, LSR, MODE2, put } from '../../chip/registers';
import { awaitClock } from '../lifecycle/start-up';
import type { Link, Procedure } from '../types';
import * as errata from './errata';
import { probeHolds } from './holds';
import { Loop, type Rate } from './loop';
import * as points from './open-points';

/** An erratum that no try has met may still be there. */
export interface Sighting {
  seen: boolean;
  tries: number;
}

/** What a chip does where its datasheet is open. What is missing was not probed. */
export interface Survey {
  secondFlagInterrupts: boolean;
  signalsErrorOnArrival: boolean;
  flowOverridesHold: boolean;
  ignoresFlowUnlessDisabled: boolean;
  synchIsHold?: boolean;
  hidesSleepFlag: boolean;
  detectsOnlyPairs: boolean;
  disablesAfterRs485Message?: boolean;
  softResetTakesClock?: boolean;
  /** By UART: whether its RTS rose above the halt level, and fell again. */
  automaticRts?: boolean[];
  errata: Record<'E1' | 'E2' | 'E3' | 'E4' | 'lastWord', Sighting>;
}

const UARTS = [0, 1] as const;
/** For each erratum. */
const TRYING_MS = 1200;
/** Fast, since an erratum has one chance in each word. */
const SHORTEST_WORD_MS = 0.04;
const HALT_LEVEL = 32;

function rateFor({ clockHz }: ChipSettings, wordMs: number): [Rate, baud: number] {
  const divisor = Math.min(Math.ceil((clockHz * wordMs) / 160_000), 255);
  return [{ BRGConfig: 0, DIVLSB: divisor, DIVMSB: 0 }, clockHz / 16 / divisor];
}

function* lookFor(loop: Loop, attempt: errata.Try): Procedure<Sighting> {
  const { clock } = loop.link;
  let tries = 0;
  for (const end = clock.now() + TRYING_MS; clock.now() < end;) {
    // Reads in between move each try to another moment of the word.
    for (let i = tries++ % 7; i > 0; i--) loop.read(LCR);
    if (yield* attempt(loop)) return { seen: true, tries };
  }
  return { seen: false, tries };
}

/** Over the cables: `sender` fills the FIFO of `filled`, and sees its RTS as CTS. */
function* automaticRts(filled: Loop, sender: Loop): Procedure<boolean> {
  const stopped = () => (sender.read(LSR) & LSR.CTSbit) !== 0;
  for (const loop of [filled, sender]) {
    loop.clear();
    loop.write(MODE2, 0);
  }
  filled.write(FlowLvl, put(FlowLvl.Halt, HALT_LEVEL / 8) | put(FlowLvl.Resume, HALT_LEVEL / 16));
  filled.write(FlowCtrl, FlowCtrl.AutoRTS);
  yield* sender.send(...Buffer.alloc(HALT_LEVEL - 8));
  const early = stopped();
  yield* sender.send(...Buffer.alloc(16));
  const halted = stopped();
  while (filled.read(map.RxFIFOLvl)) filled.read(map.RHR);
  return !early && halted && !stopped();
}

/**
 * Probes a chip that has nothing open, and leaves it in need of a new start. Unless it is `crossWired`, nothing
 * reaches a cable and no pin is moved.
 */
export function* survey(link: Link, chip: ChipSettings, sentinel: number, crossWired: boolean): Procedure<Survey> {
  const { bus, cost } = link;
  bus.write(0, CLKSource.address, CLKSource.reset | (chip.clockSource === 'crystal' ? CLKSource.CrystalEn : 0));
  bus.run();
  yield* awaitClock(link, chip, sentinel, true);
  const open = (index: UartIndex, wordMs: number) => {
    const loop = new Loop(link, index, ...rateFor(chip, Math.max(wordMs, SHORTEST_WORD_MS)));
    loop.write(LCR, (loop.read(LCR) & LCR.RTSbit) | LCR.Length);
    return loop;
  };
  const loops = UARTS.map((index) => open(index, 2 * cost.byteMs));
  const [loop] = loops;
  const holds = yield* probeHolds(loop, 'xonxoff');
  const found = {
    flowOverridesHold: !holds.byTxDisabl,
    synchIsHold: holds.byTxDisabl ? undefined : !holds.bySynchEn,
    ignoresFlowUnlessDisabled: yield* points.ignoresFlowUnlessDisabled(loop),
    secondFlagInterrupts: yield* points.secondFlagInterrupts(loop),
    detectsOnlyPairs: yield* points.detectsOnlyPairs(loop),
    signalsErrorOnArrival: yield* points.signalsErrorOnArrival(loop),
    errata: {
      E1: yield* lookFor(loop, errata.writeLost),
      E2: yield* lookFor(loop, errata.readTwice),
      E3: yield* lookFor(loop, errata.txLevelTorn),
      E4: yield* lookFor(loop, errata.rxLevelTorn),
      // The word must outlast the hold and the first reading of the level.
      lastWord: yield* lookFor(open(0, 24 * cost.byteMs + 4 * cost.accessMs + 2 * cost.callMs), errata.heldWriteLost),
    },
  };
  // Back to the rate of the other UART.
  yield* open(0, 2 * cost.byteMs).wait(40);
  const wired = crossWired && {
    automaticRts: [yield* automaticRts(loops[0], loops[1]), yield* automaticRts(loops[1], loops[0])],
    disablesAfterRs485Message: yield* points.disablesAfterRs485Message(loop),
  };
  const hidesSleepFlag = yield* points.hidesSleepFlag(loops);
  for (const each of loops) yield* each.close();
  const softResetTakesClock = crossWired ? yield* points.softResetTakesClock(loop) : undefined;
  return { ...found, ...wired, hidesSleepFlag, softResetTakesClock };
}
