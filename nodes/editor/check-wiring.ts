import { hex } from '../../src/common';
import type { RawSettings } from '../../src/settings';
import { element, note } from './dom';
import { detect, selfTest } from './host';

const text = (key: string, values?: Record<string, unknown>) =>
  RED.nodes.getType('max3109-chip')._(`detect.${key}`, values);

const refused = (error: unknown) =>
  note('problem', text('failed', { cause: error instanceof Error ? error.message : error }));

/** Asks the runtime whether a chip answers there, and gives the answer as a note. */
export async function checkWiring(bus: RawSettings, chip: RawSettings): Promise<HTMLElement> {
  try {
    const answer = await detect(bus, chip);
    if (!answer.found) return note('problem', answer.message);
    if (answer.simulated) return note('info', text('simulated'));
    return note(
      'success',
      text(answer.running ? 'running' : 'found', { name: answer.name, revision: hex(answer.revision) }),
    );
  } catch (error) {
    return refused(error);
  }
}

/** Gives the verdict, each failed check with its remedy, and the report. */
export async function runSelfTest(bus: RawSettings, chip: RawSettings): Promise<HTMLElement> {
  try {
    const answer = await selfTest(bus, chip);
    if (!answer.ran) return note('problem', answer.message);
    const { passed, simulated, report } = answer;
    const verdict = simulated ? note('info', text('passedSimulated')) : note('success', text('passed'));
    const failures = [...report.matchAll(/^ +FAIL +(.+?) {2,}(.*)$/gm)];
    return element(
      'div',
      {},
      passed ? verdict : note('problem', text('notPassed')),
      ...failures.map(([, name, detail]) => note('problem', `${name}: ${detail}`)),
      element(
        'details',
        {},
        element('summary', {}, text('report')),
        element('pre', { class: 'max3109-report' }, report),
      ),
    );
  } catch (error) {
    return refused(error);
  }
}
