import type { ErrorCode } from '../../common';
import type { Checked } from '../../common/problem';
import { CLOCK_RANGE } from './pll';
import { hertz, percent, rounded } from '../../common/describe';
import type { ChipSettings } from '../types';
import { type Divisor, FAIR, GOOD, nearestDivisor, type Rate, USABLE, within } from './divisor';
import { solveClock } from './solve';

type Clocking = Pick<ChipSettings, 'clockHz' | 'pll' | 'clockSource'>;

/** Frequencies that parts are sold in, the commonest first. */
const STOCK_HZ = [
  3_686_400, 4e6, 1_843_200, 2e6, 3e6, 2_457_600, 3_072_000, 3_276_800, 3_579_545, 1e6, 7_372_800, 8e6, 12e6,
  14_745_600, 16e6, 20e6, 24e6, 25e6, 32e6,
];

function errorAlone(chip: Pick<ChipSettings, 'clockHz' | 'pll'>, rate: Rate): number {
  return nearestDivisor(solveClock(chip, [rate]).referenceHz, rate).error;
}

/** A stock part if one will do, or else the frequency to have one cut for. */
function betterClockHz(chip: Clocking, rate: Rate): number | undefined {
  const { min, max } = CLOCK_RANGE[chip.clockSource];
  const stock = STOCK_HZ.filter((hz) => hz <= max);
  const reaches = (limit: number) => (clockHz: number) => within(limit, errorAlone({ clockHz, pll: chip.pll }, rate));
  const found = stock.find(reaches(GOOD)) ?? stock.find(reaches(FAIR));
  if (found) return found;
  for (let hz: number = max; hz >= min; hz = rounded(hz * 0.99, 3)) if (reaches(FAIR)(hz)) return hz;
  return undefined;
}

function remedy(chip: Clocking, rate: Rate): string {
  const part = (hz: number) => `a ${hertz(hz)} ${chip.clockSource === 'crystal' ? 'crystal' : 'clock'}`;
  if (within(FAIR, errorAlone(chip, rate))) {
    return (
      `Alone, ${part(chip.clockHz)} would reach it, but the clock is shared and set for the rates in use. ` +
      "Deploy with this rate in the port's settings, or change the other UART's rate."
    );
  }
  const withPll = { ...chip, pll: 'auto' } as const;
  if (within(FAIR, errorAlone(withPll, rate)))
    return `Use that rate, or set pll to auto: then ${part(chip.clockHz)} will do.`;
  const asSet = betterClockHz(chip, rate);
  if (asSet) return `Use that rate, or fit ${part(asSet)}.`;
  const multiplied = betterClockHz(withPll, rate);
  return multiplied
    ? `Use that rate, or set pll to auto and fit ${part(multiplied)}.`
    : 'Use that rate: no clock reaches this one.';
}

export function checkRate(chip: Clocking, referenceHz: number, rate: Rate): Checked<Divisor> {
  const divisor = nearestDivisor(referenceHz, rate);
  if (within(FAIR, divisor.error)) return { ok: true, value: divisor, warnings: [] };

  const nearest = `${rounded(divisor.actualBaud, 8)} baud, ${percent(divisor.error)} ${divisor.error < 0 ? 'slow' : 'fast'}`;
  const reference = `a ${hertz(referenceHz)} reference`;
  const problem = (code: ErrorCode, cause: string) => [
    { code, setting: 'baud', message: `${cause} ${remedy(chip, rate)}` },
  ];
  if (within(USABLE, divisor.error)) {
    const cause = `${rate.baud} baud runs at ${nearest}, from ${reference}; the far end may misread it.`;
    return { ok: true, value: divisor, warnings: problem('BAUD_INEXACT', cause) };
  }
  const withoutIrda = nearestDivisor(referenceHz, { ...rate, irda: 'off' });
  if (within(USABLE, withoutIrda.error)) {
    const cause =
      `IrDA cannot go with ${rate.baud} baud: from ${reference} that rate needs ${withoutIrda.mode}x mode, ` +
      `and IrDA works only in 1x. The nearest with IrDA is ${nearest}.`;
    return { ok: false, problems: problem('IRDA_RATE', cause) };
  }
  const cause = `${rate.baud} baud is out of reach of ${reference}: the nearest is ${nearest}, and the limit is 2%.`;
  return { ok: false, problems: problem('BAUD_UNREACHABLE', cause) };
}
