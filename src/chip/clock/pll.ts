import { PLLConfig, put, take } from '../registers';

export interface ClockPlan {
  referenceHz: number;
  /** Undefined when the PLL is bypassed. */
  pllConfig: number | undefined;
}

export const TOP_REFERENCE_HZ = 96e6;

/** By factor code (datasheet p. 49). The two ranges do not quite agree, so both must hold. */
const FACTORS = [
  { factor: 6, input: [500e3, 800e3], output: [3e6, 4.8e6] },
  { factor: 48, input: [850e3, 1200e3], output: [40.8e6, 56e6] },
  { factor: 96, input: [425e3, 1000e3], output: [40.8e6, TOP_REFERENCE_HZ] },
  { factor: 144, input: [390e3, 667e3], output: [56e6, TOP_REFERENCE_HZ] },
];

const inside = (hz: number, [low, high]: number[]) => hz >= low && hz <= high;

/** Every setting of the PLL that is allowed for this clock. */
export function pllPlans(clockHz: number): ClockPlan[] {
  const plans: ClockPlan[] = [];
  FACTORS.forEach(({ factor, input, output }, code) => {
    for (let preDivider = 1; preDivider <= 63; preDivider++) {
      const referenceHz = (clockHz * factor) / preDivider;
      if (inside(clockHz / preDivider, input) && inside(referenceHz, output)) {
        plans.push({ referenceHz, pllConfig: put(PLLConfig.PLLFactor, code) | preDivider });
      }
    }
  });
  return plans;
}

export function pllStages(pllConfig: number): { preDivider: number; factor: number } {
  return {
    preDivider: take(PLLConfig.PreDiv, pllConfig),
    factor: FACTORS[take(PLLConfig.PLLFactor, pllConfig)].factor,
  };
}

/** What XIN takes, in Hz. */
export const CLOCK_RANGE = { crystal: { min: 1e6, max: 4e6 }, external: { min: 0.5e6, max: 35e6 } } as const;
