import { hex } from '../../../src/common';
import type { RawSettings } from '../../../src/settings';
import { fill, note } from '../../editor/dom';
import { detect } from '../../editor/host';
import { configNode } from '../../editor/neighbours';
import type { OpenForm } from '../../editor/open-form';

async function findChip(form: OpenForm, chip: RawSettings): Promise<HTMLElement> {
  const bus = configNode(chip.bus);
  if (!bus) return note('problem', form.text('detect.noBus'));
  try {
    const answer = await detect(
      Object.fromEntries(Object.keys(bus._def.defaults).map((name) => [name, bus[name]])),
      chip,
    );
    if (!answer.found) return note('problem', answer.message);
    const values = { name: answer.name, revision: hex(answer.revision) };
    return note('success', form.text(answer.running ? 'detect.running' : 'detect.found', values));
  } catch (error) {
    return note('problem', form.text('detect.failed', { cause: error instanceof Error ? error.message : error }));
  }
}

/** Returns what clears the answer once the form points at another chip. */
export function detectButton(form: OpenForm): (raw: RawSettings) => void {
  const result = form.find('[data-detected]');
  const placeOf = ({ bus, chipSelect, address }: RawSettings) => JSON.stringify([bus, chipSelect, address]);
  let asked: string | undefined;
  let waiting = false;

  async function ask(): Promise<void> {
    const raw = form.raw();
    asked = placeOf(raw);
    waiting = true;
    fill(result, note('info', form.text('detect.busy')));
    const answer = await findChip(form, raw);
    waiting = false;
    if (asked === placeOf(form.raw())) fill(result, answer);
  }

  form.find('#node-config-input-detect').addEventListener('click', () => void (waiting || ask()));
  return (raw) => {
    if (placeOf(raw) !== asked) fill(result);
  };
}
