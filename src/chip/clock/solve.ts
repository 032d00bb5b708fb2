import type { ChipSettings } from '../types';
import { GOOD, grade, nearestDivisor, type Rate, USABLE, within } from './divisor';
import { type ClockPlan, pllPlans, TOP_REFERENCE_HZ } from './pll';

/** A smaller gain than this is not worth the PLL's power and settling time. */
const WORTH_A_PLL = 0.0001;

function judge(plan: ClockPlan, rates: Rate[]) {
  const divisors = rates.map((rate) => nearestDivisor(plan.referenceHz, rate));
  // Rounded, so that equal errors reached by different sums compare as equal.
  const errors = divisors.map(({ error }) => Math.round(Math.abs(error) * 1e12) / 1e12);
  const worst = Math.max(0, ...errors);
  const refused = errors.filter((error) => !within(USABLE, error)).length;
  const rank = [
    refused,
    Math.max(worst, GOOD),
    sum(errors.map((error) => Math.max(error, GOOD))),
    // The datasheet is of two minds on whether the top frequency itself is allowed (pp. 10, 19).
    Number(plan.referenceHz === TOP_REFERENCE_HZ),
    sum(divisors.map(({ mode }) => mode)),
    worst,
    plan.referenceHz,
  ];
  return { plan, errors, worst, rank };
}

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

function ranksBefore(a: number[], b: number[]): boolean {
  const differs = a.findIndex((value, index) => value !== b[index]);
  return differs >= 0 && a[differs] < b[differs];
}

/** The clock that serves all these rates best. Whether it serves each well enough is for `checkRate` to say. */
export function solveClock(chip: Pick<ChipSettings, 'clockHz' | 'pll'>, rates: Rate[]): ClockPlan {
  const bypass = judge({ referenceHz: chip.clockHz, pllConfig: undefined }, rates);
  if (chip.pll === 'off' || within(GOOD, bypass.worst)) return bypass.plan;

  const best = pllPlans(chip.clockHz)
    .map((plan) => judge(plan, rates))
    .reduce((leader, next) => (ranksBefore(next.rank, leader.rank) ? next : leader), bypass);
  const gains = best.errors.some(
    (error, index) =>
      grade(error) < grade(bypass.errors[index]) || bypass.errors[index] - Math.max(error, GOOD) > WORTH_A_PLL,
  );
  return gains ? best.plan : bypass.plan;
}
