/** The clock that a full deploy gives a chip, as far as the editor can know it. */
import { type ChipSettings, deployClocks } from '../../src/chip';
import type { UartSettings } from '../../src/line/settings';
import { certain, type Review } from './review';

const CLOCK_PROPERTIES = ['clockHz', 'clockSource', 'pll'];
const RATE_PROPERTIES = ['baud', 'irda'];

/** Undefined if a setting that bears on the clock is bad, or comes from the environment. */
export function clocking(chipReview: Review<ChipSettings> | undefined, ports: Review<UartSettings>[]) {
  const chip = certain(chipReview, ...CLOCK_PROPERTIES);
  const lines = ports.flatMap((port) => certain(port, ...RATE_PROPERTIES) ?? []);
  if (!chip || lines.length < ports.length) return undefined;
  return { chip, lines, ...deployClocks(chip, lines) };
}
