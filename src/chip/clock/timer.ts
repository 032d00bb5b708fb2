import type { ErrorCode } from '../../common';
import type { Checked, Problem } from '../../common/problem';
import { hertz, listed, percent } from '../../common/describe';
import { type Divisor, divisorInMode, FAIR, FEWEST_SIXTEENTHS, MOST_SIXTEENTHS, USABLE, within } from './divisor';

export interface TimerPlan {
  /** For TIMER1 and TIMER2; 0 is off. */
  count: number;
  actualHz: number;
  divisor: Divisor;
}

const MOST_COUNTS = 0x7fff;

const clampCount = (count: number) => Math.min(Math.max(count, 1), MOST_COUNTS);

// fREF / (D * 1024 * T), with D in sixteenths (datasheet p. 56).
const timerHz = (referenceHz: number, sixteenths: number, count: number) => referenceHz / (64 * sixteenths * count);

/** The largest divisor has the finest steps, so the count is kept as low as it can be. */
function freeDivisor(frequency: number, referenceHz: number): Divisor {
  if (frequency === 0) return divisorInMode(referenceHz, referenceHz / FEWEST_SIXTEENTHS, 1);
  const count = clampCount(Math.ceil(timerHz(referenceHz, MOST_SIXTEENTHS, 1) / frequency));
  return divisorInMode(referenceHz, 64 * frequency * count, 1);
}

function reach(referenceHz: number, inUse: Divisor | undefined): string {
  const low = hertz(timerHz(referenceHz, inUse?.sixteenths ?? MOST_SIXTEENTHS, MOST_COUNTS));
  const high = hertz(timerHz(referenceHz, inUse?.sixteenths ?? FEWEST_SIXTEENTHS, 1));
  return inUse
    ? `The timer divides its UART's baud clock, so at ${Math.round(inUse.actualBaud)} baud it gives ${high} divided by a ` +
        `whole number, down to ${low}.`
    : `From a ${hertz(referenceHz)} reference the timer reaches ${low} to ${high}.`;
}

/** `inUse` is the divisor of the timer's UART. If that UART is not open, the timer gets one of its own. */
export function compileTimer(frequency: number, referenceHz: number, inUse: Divisor | undefined): Checked<TimerPlan> {
  const divisor = inUse ?? freeDivisor(frequency, referenceHz);
  if (frequency === 0) return { ok: true, value: { count: 0, actualHz: 0, divisor }, warnings: [] };

  const ideal = timerHz(referenceHz, divisor.sixteenths, 1) / frequency;
  const choices = [...new Set([Math.ceil(ideal), Math.floor(ideal)].map(clampCount))]
    .map((count) => ({ count, actualHz: timerHz(referenceHz, divisor.sixteenths, count), divisor }))
    .sort((a, b) => Math.abs(a.actualHz - frequency) - Math.abs(b.actualHz - frequency));
  const error = choices[0].actualHz / frequency - 1;
  const problem = (code: ErrorCode, message: string): Problem => ({ code, setting: 'frequency', message });
  const elsewhere = inUse ? ', or use the timer of a UART that is not open' : '';

  if (!within(USABLE, error)) {
    const nearest = listed(choices.map(({ actualHz }) => hertz(actualHz)));
    const message = `A timer frequency of ${hertz(frequency)} is out of reach. ${reach(referenceHz, inUse)} Give ${nearest}${elsewhere}.`;
    return { ok: false, problems: [problem('TIMER_UNREACHABLE', message)] };
  }
  const warnings: Problem[] = [];
  if (!within(FAIR, error)) {
    const actual = hertz(choices[0].actualHz);
    const message = `A timer frequency of ${hertz(frequency)} runs at ${actual}, ${percent(error)} off. Give ${actual}${elsewhere}.`;
    warnings.push(problem('TIMER_INEXACT', message));
  }
  if (divisor.mode !== 1) {
    const message =
      `The timer's UART runs in ${divisor.mode}x mode, and the datasheet gives the timer's frequency for 1x only. ` +
      `Measure the output${elsewhere}.`;
    warnings.push(problem('TIMER_MODE', message));
  }
  return { ok: true, value: choices[0], warnings };
}
