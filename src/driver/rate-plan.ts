import {
  type Checked,
  checkRate,
  type ChipSettings,
  type ClockPlan,
  type Divisor,
  nearestDivisor,
  type Rate,
  solveClock,
} from '../chip';

export interface RateWish {
  rate: Rate;
  /** `kept`: already running at this rate. `changed`: at run time. `opened`: by a deploy. */
  kind: 'kept' | 'changed' | 'opened';
}

/** A deploy stops the other UART for a new clock only if its rate would otherwise be further off than this. */
const TOLERATED_ERROR = 0.01;
/** A change at run time keeps the clock, and so what is arriving, if that costs no more than this. */
const NEGLIGIBLE_ERROR = 0.001;

/** The one clock for both UARTs, and what each wish gets from it. Changing the clock stops both for a moment. */
export function planRates(
  chip: ChipSettings,
  current: ClockPlan | undefined,
  wishes: RateWish[],
): { plan: ClockPlan; divisors: Checked<Divisor>[] } {
  const check = (plan: ClockPlan, { rate }: RateWish) => checkRate(chip, plan.referenceHz, rate);
  const errorOn = (plan: ClockPlan, { rate }: RateWish) => Math.abs(nearestDivisor(plan.referenceHz, rate).error);
  const solve = (some: RateWish[]) =>
    solveClock(
      chip,
      some.map(({ rate }) => rate),
    );
  // A rate that no clock gives must not drag the other UART's along.
  const viable = wishes.filter((wish) => check(solve([wish]), wish).ok);

  function choose(): ClockPlan {
    const shared = viable.some(({ kind }) => kind === 'kept');
    const tolerance = {
      kept: Infinity,
      changed: shared ? Infinity : NEGLIGIBLE_ERROR,
      opened: shared ? TOLERATED_ERROR : -1,
    };
    if (current && viable.every((wish) => errorOn(current, wish) <= tolerance[wish.kind])) return current;
    const together = solve(viable);
    const worst = (plan: ClockPlan) => Math.max(...viable.map((wish) => errorOn(plan, wish)));
    if (current && shared && worst(together) >= worst(current)) return current;
    if (viable.every((wish) => check(together, wish).ok)) return together;
    return current && shared ? current : solve(viable.slice(0, 1));
  }

  const plan = choose();
  const divisors = wishes.map((wish) => {
    const result = check(plan, wish);
    return result.ok || viable.includes(wish) ? result : check(solve([wish]), wish);
  });
  return { plan, divisors };
}
