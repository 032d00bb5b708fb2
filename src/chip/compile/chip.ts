import { checkRate } from '../clock/check-rate';
import { type Divisor, nearestDivisor, type Rate, USABLE, within } from '../clock/divisor';
import type { ClockPlan } from '../clock/pll';
import { solveClock } from '../clock/solve';
import type { Checked, Problem } from '../../common/problem';
import { CLKSource, PLLConfig } from '../registers';
import type { ChipSettings, LineSettings } from '../types';
import { checkSharing } from '../sharing';
import { compileLine, type LineRegisters } from './line';

export interface ClockRegisters {
  PLLConfig: number;
  CLKSource: number;
}

export interface CompiledChip {
  plan: ClockPlan;
  clock: ClockRegisters;
  /** In the order of the lines given. */
  uarts: { divisor: Divisor; registers: LineRegisters }[];
}

export function compileClock(chip: ChipSettings, plan: ClockPlan): ClockRegisters {
  return {
    PLLConfig: plan.pllConfig ?? PLLConfig.reset,
    CLKSource:
      (CLKSource.reset & ~CLKSource.PLLBypass) |
      (plan.pllConfig === undefined ? CLKSource.PLLBypass : CLKSource.PLLEn) |
      (chip.clockSource === 'crystal' ? CLKSource.CrystalEn : 0) |
      (chip.clockOnRts ? CLKSource.CLKtoRTS : 0),
  };
}

/** Each rate's clock at a full deploy. A rate that fails even alone gets its own, so that it cannot spoil the other's. */
export function deployClocks(chip: ChipSettings, rates: Rate[]): { shared: ClockPlan; each: ClockPlan[] } {
  const alone = rates.map((rate) => solveClock(chip, [rate]));
  const viable = rates.map((rate, index) => within(USABLE, nearestDivisor(alone[index].referenceHz, rate).error));
  const shared = solveClock(
    chip,
    rates.filter((_, index) => viable[index]),
  );
  return { shared, each: alone.map((plan, index) => (viable[index] ? shared : plan)) };
}

/** What a full deploy writes. */
export function compileChip(chip: ChipSettings, lines: LineSettings[]): Checked<CompiledChip> {
  const { shared: plan, each } = deployClocks(chip, lines);
  const problems = checkSharing(chip, lines, []);
  const warnings: Problem[] = [];
  const uarts: CompiledChip['uarts'] = [];
  lines.forEach((line, index) => {
    const named = (problem: Problem) => ({ ...problem, message: `UART${line.uart}: ${problem.message}` });
    const rate = checkRate(chip, each[index].referenceHz, line);
    if (!rate.ok) return void problems.push(...rate.problems.map(named));
    warnings.push(...rate.warnings.map(named));
    uarts.push({ divisor: rate.value, registers: compileLine(line, rate.value) });
  });
  if (problems.length > 0) return { ok: false, problems };
  return { ok: true, value: { plan, clock: compileClock(chip, plan), uarts }, warnings };
}
