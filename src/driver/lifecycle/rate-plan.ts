import type { Checked } from '../../common';
import {
  checkRate,
  type ChipSettings,
  type ClockPlan,
  deployClocks,
  type Divisor,
  nearestDivisor,
  type Rate,
} from '../../chip';
import { FAIR, GOOD, USABLE } from '../../chip/clock/divisor';

export interface RateWish {
  rate: Rate;
  /** `kept`: already running at this rate. `changed`: at run time. `opened`: by a deploy. */
  kind: 'kept' | 'changed' | 'opened';
}

/** The one clock for both UARTs, and what each wish gets from it. Changing the clock stops both for a moment. */
export function planRates(
  chip: ChipSettings,
  current: ClockPlan | undefined,
  wishes: RateWish[],
): { plan: ClockPlan; divisors: Checked<Divisor>[] } {
  const { shared: best, each } = deployClocks(
    chip,
    wishes.map(({ rate }) => rate),
  );
  const viable = wishes.filter((_, i) => each[i] === best);
  const plan = current && keeps(current, best, viable) ? current : best;
  const divisors = wishes.map((wish, i) =>
    checkRate(chip, (viable.includes(wish) ? plan : each[i]).referenceHz, wish.rate),
  );
  return { plan, divisors };
}

function keeps(current: ClockPlan, best: ClockPlan, wishes: RateWish[]): boolean {
  const errorOn = (plan: ClockPlan, { rate }: RateWish) => Math.abs(nearestDivisor(plan.referenceHz, rate).error);
  const within = (limit: number, kind: RateWish['kind']) =>
    wishes.every((wish) => wish.kind !== kind || errorOn(current, wish) <= limit);
  const has = (kind: RateWish['kind']) => wishes.some((wish) => wish.kind === kind);
  // A full deploy gets what the form shows. A change at run time keeps a good clock, and so what is arriving.
  if (!has('kept')) return !has('opened') && within(GOOD, 'changed');
  const worst = (plan: ClockPlan) => Math.max(...wishes.map((wish) => errorOn(plan, wish)));
  // A running UART is stopped only for a clock that serves both, and better.
  return within(FAIR, 'opened') || worst(best) >= worst(current) || worst(best) > USABLE;
}
