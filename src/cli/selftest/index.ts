import { machine, release, type } from 'node:os';
import { hertz, hex } from '../../common';
import { Chip, chipName, detectChip, type Survey } from '../../host';
import { UsageError, type Values } from '../arguments';
import { type Outcome, table } from '../outcome';
import { type Place, readPlace } from '../settings';
import { VERSION } from '../version';
import { attempt, type CheckResult } from './check';
import { findingsOf } from './readings';
import { type Circumstances, runChecks } from './run-checks';

async function test({ bus, chip: settings }: Place, circumstances: Circumstances): Promise<CheckResult[]> {
  const { warnings, starting } = circumstances;
  let chip: Chip | undefined;
  try {
    starting('chip');
    const found = await attempt('chip', async () => {
      // Opening writes registers, so first make sure that it is a MAX3109, and nobody's.
      const { revision } = await detectChip(bus, settings);
      chip = new Chip(bus, settings).on('warning', (message) => warnings.push(message));
      await chip.ready();
      return `A MAX3109 answers, revision ${hex(revision)}.`;
    });
    if (!chip || found.status === 'fail') return [found];
    return [found, ...(await runChecks(chip, circumstances))];
  } finally {
    await chip?.close();
  }
}

export async function selftest(values: Values): Promise<Outcome> {
  const place = readPlace(values);
  if (!place)
    throw new UsageError('selftest needs to know where the chip is. Give --bus spi, --bus i2c or --simulator.');
  // Progress goes to stderr, so that stdout is the report alone.
  return testChip(place, values['cross-wired'] ?? false, (name) => console.error(`Testing: ${name}`));
}

/** Ends in a report that is fit to paste into a bug report. */
async function testChip(place: Place, crossWired: boolean, starting: (name: string) => void): Promise<Outcome> {
  const warnings: string[] = [];
  let survey: Survey | undefined;
  const checks = await test(place, { crossWired, warnings, starting, surveyed: (found) => (survey = found) });
  const readings = findingsOf(survey);

  const { clockHz, clockSource, pll, irqLine } = place.chip;
  const name = chipName(place.bus, place.chip);
  const host = `Node.js ${process.version}, ${type()} ${release()} ${machine()}`;
  const count = (status: string) => checks.filter((check) => check.status === status).length;
  const unsaid = warnings.filter((warning) => !checks.some(({ detail }) => detail === warning));
  const text = [
    `MAX3109 self-test, version ${VERSION}`,
    `Host: ${host}`,
    `Chip: ${name}, ${hertz(clockHz)} ${clockSource}, PLL ${pll}, IRQ line ${irqLine ?? 'not given'}`,
    '',
    ...table(checks.map(({ status, name, detail }) => [status === 'fail' ? 'FAIL' : status, name, detail])),
    '',
    'Where the datasheet is open, and its errata:',
    ...table(
      readings.map(({ name, answer, tries, question }) => [
        name,
        tries ? `${answer} in ${tries} ${tries > 1 ? 'tries' : 'try'}` : answer,
        question,
      ]),
    ),
    ...unsaid.flatMap((warning) => ['', `Warning: ${warning}`]),
    '',
    `Passed ${count('pass')}, failed ${count('fail')}, skipped ${count('skip')}.`,
  ].join('\n');
  return {
    ok: count('fail') === 0,
    text,
    data: { version: VERSION, host, name, ...place, checks, readings, warnings },
  };
}
