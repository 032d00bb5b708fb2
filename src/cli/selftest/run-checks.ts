import type { Chip, Survey } from '../../host';
import { attempt, type CheckResult } from './check';
import { checkClock } from './clock-check';
import { checkAutomaticRts, checkRtsCts, checkWires, checkXonXoff } from './cross-checks';
import { checkBus, checkFifos, checkFormats, checkIrq, checkRates } from './loopback-checks';

interface Check {
  name: string;
  run(chip: Chip): Promise<string>;
  /** A check that must have passed, or this one's result would mislead. */
  needs?: string;
  /** Why it is left out. */
  unless?: string | false;
}

export interface Circumstances {
  crossWired: boolean;
  /** The chip's, as they come. */
  warnings: string[];
  starting: (name: string) => void;
  surveyed?: (survey: Survey) => void;
}

/** Tests a chip that works and has nothing open. */
export async function runChecks(chip: Chip, circumstances: Circumstances): Promise<CheckResult[]> {
  const { crossWired, warnings, starting, surveyed } = circumstances;
  let survey: Survey | undefined;
  async function probe(): Promise<string> {
    const wiresWork = results.some(({ name, status }) => name === 'wires' && status === 'pass');
    survey = await chip.survey(wiresWork);
    surveyed?.(survey);
    return 'The chip was probed where its datasheet is open.';
  }
  const polled = chip.bus.kind !== 'simulator' && chip.settings.irqLine === undefined;
  const unwired = !crossWired && 'Needs --cross-wired.';
  const checks: Check[] = [
    { name: 'bus', run: checkBus },
    // Before any rate that needs the PLL, which a wrong frequency would take out of its range.
    { name: 'clock', run: checkClock, needs: 'bus' },
    { name: 'irq', run: () => checkIrq(chip, warnings), needs: 'bus', unless: polled && 'Needs --irq-line.' },
    { name: 'fifos', run: checkFifos, needs: 'clock' },
    { name: 'rates', run: checkRates, needs: 'clock' },
    { name: 'formats', run: checkFormats, needs: 'clock' },
    { name: 'wires', run: checkWires, needs: 'clock', unless: unwired },
    { name: 'rts/cts', run: checkRtsCts, needs: 'wires', unless: unwired },
    { name: 'xon/xoff', run: checkXonXoff, needs: 'wires', unless: unwired },
    { name: 'probes', run: probe, needs: 'clock' },
    { name: 'auto rts', run: () => Promise.resolve(checkAutomaticRts(survey)), needs: 'rts/cts', unless: unwired },
  ];

  const results: CheckResult[] = [];
  for (const check of checks) {
    const { name, needs, unless } = check;
    const blocked = results.some((result) => result.name === needs && result.status !== 'pass');
    const detail = unless || (blocked && `Needs "${needs}" to pass.`);
    if (!detail) starting(name);
    results.push(detail ? { name, status: 'skip', detail } : await attempt(name, () => check.run(chip)));
  }
  return results;
}
