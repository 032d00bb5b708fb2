import type { RawSettings } from '../../../src/settings';
import { checkWiring } from '../../editor/check-wiring';
import { fill, note } from '../../editor/dom';
import type { OpenForm } from '../../editor/open-form';
import { configNode, propertiesOf } from '../../editor/places';

async function findChip(form: OpenForm, chip: RawSettings): Promise<HTMLElement> {
  const bus = configNode(chip.bus);
  return bus ? checkWiring(propertiesOf(bus), chip) : note('problem', form.text('detect.noBus'));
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
