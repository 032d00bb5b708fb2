import type { RawSettings } from '../../../src/settings';
import { checkWiring, runSelfTest } from '../../editor/check-wiring';
import { fill, note } from '../../editor/dom';
import type { OpenForm } from '../../editor/open-form';
import { configNode, propertiesOf } from '../../editor/places';

const CHECKS = {
  detect: { run: checkWiring, busy: 'detect.busy' },
  selftest: { run: runSelfTest, busy: 'detect.testing' },
};

/** Detect and the self-test. Returns what clears the answer once the form points at another chip. */
export function detectButtons(form: OpenForm): (raw: RawSettings) => void {
  const result = form.find('[data-detected]');
  const placeOf = ({ bus, chipSelect, address }: RawSettings) => JSON.stringify([bus, chipSelect, address]);
  let asked: string | undefined;
  let waiting = false;

  async function ask({ run, busy }: (typeof CHECKS)['detect']): Promise<void> {
    const raw = form.raw();
    const bus = configNode(raw.bus);
    asked = placeOf(raw);
    waiting = true;
    fill(result, note('info', form.text(busy)));
    const answer = bus ? await run(propertiesOf(bus), raw) : note('problem', form.text('detect.noBus'));
    waiting = false;
    if (asked === placeOf(form.raw())) fill(result, answer);
  }

  for (const [name, check] of Object.entries(CHECKS)) {
    form.find(`#node-config-input-${name}`).addEventListener('click', () => void (waiting || ask(check)));
  }
  return (raw) => {
    if (placeOf(raw) !== asked) fill(result);
  };
}
