/** The chip's real clock, from the time that it takes to send to itself. */
import { hertz, percent, rounded } from '../../common';
import { wordBits } from '../../chip';
import type { Chip } from '../../host';
import { failure } from './check';
import { pattern, TestLine } from './test-line';

/** The difference between two lengths is timed, so that what a message costs besides cancels out. */
const LENGTHS = [1, 16];
/**
 * The bus's time for the further bytes is the same at any rate, so a faster one takes that out too.
 * It varies on a slow bus, so the words are few and long.
 */
const RATES = [150, 2400];
/** `silenceMs` makes the driver look every millisecond, and `break` makes it read in the same way at both rates. */
const LINE = { baud: RATES[0], split: 'break', silenceMs: 4 };
const AGREE_MS = 4;
const FEWEST_FOR_BAD_NEWS = 5;
const MOST_ROUNDS = 12;
/** The nearest two common crystals, 3.579545 and 3.6864 MHz, are 2.9% apart. */
const TOLERANCE = 0.015;

/** The least time that another confirms. A late wake-up adds a different amount each time. */
function confirmed(times: number[]): number | undefined {
  const sorted = times.toSorted((a, b) => a - b);
  return sorted.find((time, i) => sorted[i + 1] - time <= AGREE_MS);
}

/** The real clock over the configured one. */
async function measure(line: TestLine): Promise<number> {
  const { port } = line;
  const times: number[][] = RATES.flatMap(() => LENGTHS.map(() => []));
  for (let round = 1; ; round++) {
    const wordMs = [];
    for (const [rate, baud] of RATES.entries()) {
      const { actualBaud } = await port.control({ baud });
      wordMs.push((1000 * wordBits(port.config)) / (actualBaud ?? baud));
      for (const [i, length] of LENGTHS.entries()) {
        const start = performance.now();
        await line.echo(pattern(length), 'Check the crystal or the clock on XIN.');
        times[2 * rate + i].push(line.heardAt - start);
      }
    }
    const [short, long, fastShort, fastLong] = times.map((some) => confirmed(some) ?? Math.min(...some));
    const ratio = ((LENGTHS[1] - LENGTHS[0]) * (wordMs[0] - wordMs[1])) / (long - short - (fastLong - fastShort));
    const agrees = Math.abs(ratio - 1) <= TOLERANCE && times.every((some) => confirmed(some) !== undefined);
    // Bad news takes more evidence, so that a busy host is not taken for a wrong crystal.
    const certain = round >= FEWEST_FOR_BAD_NEWS && times.every((some) => confirmed(some) === Math.min(...some));
    if (agrees || certain || round === MOST_ROUNDS) return ratio;
  }
}

export async function checkClock(chip: Chip): Promise<string> {
  const { clockHz } = chip.settings;
  const ratio = await TestLine.looped(chip, LINE, measure);
  const measured = `Measured about ${hertz(rounded(clockHz * ratio, 3))}`;
  if (Math.abs(ratio - 1) <= TOLERANCE) return `${measured}; configured ${hertz(clockHz)}.`;
  throw failure(
    `${measured}, but ${hertz(clockHz)} is configured, so every baud rate would be ` +
      `${percent(rounded(ratio - 1, 2))} too ${ratio > 1 ? 'fast' : 'slow'}. ` +
      'Give the frequency marked on the part, as --clock-hz here and as clockHz in the chip node.',
  );
}
