import { type BusCost, readNow, type RegisterBus } from '../../bus/register-bus';
import type { Clock, ResetLine } from '../../bus/transport';
import { type ChipSettings, type ClockPlan, compileClock } from '../../chip';
import { CLKSource, FIFOTrgLvl, isMax3109, LSRIntEn, MODE2, PLLConfig, RevID, STSInt } from '../../chip/registers';
import { checkSentinel, noChip, noClock } from './faults';
import { type Link, type Procedure, sleep } from '../types';

/** The chip answers about 200 µs after a reset. */
export const RESET_MS = 1;
const CRYSTAL_LIMIT_MS = 1000;
/** ClkReady works with a crystal only, and the datasheet gives no settling time; Linux waits this long. */
const EXTERNAL_CLOCK_MS = 50;

/** Gives RevID. */
export function identify(bus: RegisterBus): number {
  bus.resynchronise();
  const revision = readNow(bus, 0, RevID.address);
  if (!isMax3109(revision)) throw noChip();
  return revision;
}

/** A chip is silent for a moment after a reset, so one that has just fallen silent is asked for that long. */
export function hasJustReset({ bus, clock }: Link): boolean {
  const limit = clock.now() + RESET_MS;
  for (let late = false; !late;) {
    late = clock.now() > limit;
    try {
      if (readNow(bus, 0, LSRIntEn.address) === LSRIntEn.reset) return true;
    } catch {
      // On I2C, silence is a failed transfer.
    }
  }
  return false;
}

/** Only for a chip that does not answer: a reset drops the GPIOs, and RST low turns an RS-485 driver on. */
export function* resetChip(bus: RegisterBus, line: ResetLine | undefined, clock: Clock): Procedure {
  if (line) {
    line.drive(false);
    line.drive(true);
  } else {
    bus.resynchronise();
    for (const uart of [0, 1] as const) for (const value of [MODE2.RST, 0]) bus.write(uart, MODE2.address, value);
    bus.run();
  }
  yield* sleep(clock, RESET_MS);
}

/** The I2C clock is the kernel's to set, so it is measured, with writes to a register that the driver does not use. */
export function* measureCost(bus: RegisterBus, clock: Clock): Procedure<BusCost> {
  const many = bus.batchesReads ? 17 : 5;
  // The best of several, since any one may be woken late.
  const best = [Infinity, Infinity];
  for (let round = 0; round < 8; round++) {
    [1, many].forEach((writes, which) => {
      for (let i = 0; i < writes; i++) bus.write(0, FIFOTrgLvl.address, FIFOTrgLvl.reset);
      const start = clock.now();
      bus.run();
      best[which] = Math.min(best[which], clock.now() - start);
    });
    // Other chips on the bus get their turn.
    yield 0;
  }
  const writeMs = Math.max((best[1] - best[0]) / (many - 1), 0.001);
  return bus.costFrom(Math.max(best[0] - writeMs, 0), writeMs);
}

/** Leaves a clock alone that is already right. Returns whether it had to be changed. */
export function writeClock({ bus }: Link, chip: ChipSettings, plan: ClockPlan): boolean {
  const wanted = compileClock(chip, plan);
  const source = readNow(bus, 0, CLKSource.address);
  const newPll = readNow(bus, 0, PLLConfig.address) !== wanted.PLLConfig;
  if (newPll) {
    // A running PLL must never see a setting outside its range.
    bus.write(0, CLKSource.address, (wanted.CLKSource | CLKSource.PLLBypass) & ~CLKSource.PLLEn);
    bus.write(0, PLLConfig.address, wanted.PLLConfig);
  }
  if (newPll || source !== wanted.CLKSource) bus.write(0, CLKSource.address, wanted.CLKSource);
  bus.run();
  return newPll || ((source ^ wanted.CLKSource) & ~CLKSource.CLKtoRTS) !== 0;
}

/** This reads STSInt, which clears GPIO changes: the caller samples its inputs afterwards. */
export function* awaitClock({ bus, clock }: Link, chip: ChipSettings, sentinel: number, restarted: boolean): Procedure {
  if (restarted) yield* sleep(clock, chip.clockSource === 'crystal' ? 2 : EXTERNAL_CLOCK_MS);
  if (chip.clockSource === 'external') return;
  const limit = clock.now() + CRYSTAL_LIMIT_MS;
  for (;;) {
    const late = clock.now() > limit;
    const ready = readNow(bus, 0, STSInt.address) & STSInt.ClkReady;
    checkSentinel(readNow(bus, 0, LSRIntEn.address), sentinel);
    if (ready) return;
    if (late) throw noClock(chip);
    yield* sleep(clock, 3);
  }
}
