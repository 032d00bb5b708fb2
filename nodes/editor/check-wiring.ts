import { hex } from '../../src/common';
import type { RawSettings } from '../../src/settings';
import { note } from './dom';
import { detect } from './host';

const text = (key: string, values?: Record<string, unknown>) =>
  RED.nodes.getType('max3109-chip')._(`detect.${key}`, values);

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
    return note('problem', text('failed', { cause: error instanceof Error ? error.message : error }));
  }
}
