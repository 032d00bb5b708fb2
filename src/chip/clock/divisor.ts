import type { LineSettings } from '../types';

export interface Divisor {
  mode: 1 | 2 | 4;
  /** N = 16 * DIV + FRACT */
  sixteenths: number;
  actualBaud: number;
  /** A signed fraction of the rate asked for. */
  error: number;
}

export type Rate = Pick<LineSettings, 'baud' | 'irda'>;

/** Errors up to each of these are as good as none, accepted, and accepted with a warning. */
export const GOOD = 0.001;
export const FAIR = 0.01;
export const USABLE = 0.02;

export const FEWEST_SIXTEENTHS = 16;
export const MOST_SIXTEENTHS = 0xfffff;

/** The slack keeps rounding from pushing an error of exactly 1% over 1%. */
export const within = (limit: number, error: number): boolean => Math.abs(error) <= limit + 1e-12;

/** 0 for good, up to 3 for refused. */
export const grade = (error: number): number => [GOOD, FAIR, USABLE].filter((limit) => !within(limit, error)).length;

// The datasheet gives DIVLSB a minimum of 1 (pp. 19, 50). It probably means DIV, but stepping aside costs under 0.2%.
const hasZeroLsb = (sixteenths: number) => (sixteenths & 0xff0) === 0;

export function divisorInMode(referenceHz: number, baud: number, mode: Divisor['mode']): Divisor {
  const ideal = Math.min(Math.max((referenceHz * mode) / baud, FEWEST_SIXTEENTHS), MOST_SIXTEENTHS);
  const [below, above] = [Math.floor(ideal), Math.ceil(ideal)];
  const [fast, slow] = [
    hasZeroLsb(below) ? (below & ~0xf) - 1 : below,
    hasZeroLsb(above) ? (above | 0xf) + 1 : above,
  ].map((sixteenths) => {
    const actualBaud = (referenceHz * mode) / sixteenths;
    return { mode, sixteenths, actualBaud, error: actualBaud / baud - 1 };
  });
  return Math.abs(fast.error) < Math.abs(slow.error) ? fast : slow;
}

/**
 * The lowest mode that is as good as any. Higher modes sample each bit less well, so one must earn its place: by
 * reaching a better grade, or by cutting an error that matters by more than a sixth.
 */
export function nearestDivisor(referenceHz: number, { baud, irda }: Rate): Divisor {
  const plain = divisorInMode(referenceHz, baud, 1);
  if (irda !== 'off' || within(GOOD, plain.error)) return plain;
  const choices = [plain, divisorInMode(referenceHz, baud, 2), divisorInMode(referenceHz, baud, 4)];
  const least = Math.min(...choices.map(({ error }) => Math.abs(error)));
  // A rate that will be refused is reported with the very nearest one.
  const enough = within(USABLE, least) ? Math.max(GOOD, least * 1.2) : least;
  return choices.find(({ error }) => within(enough, error) && grade(error) === grade(least)) ?? plain;
}
