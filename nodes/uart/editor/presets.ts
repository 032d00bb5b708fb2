import type { RawSettings } from '../../../src/settings';
import { PLAIN, PRESETS } from '../../../src/line/settings/presets';
import { element, fill, note } from '../../editor/dom';
import type { OpenForm } from '../../editor/open-form';

/** Returns what clears the choice once one of its settings has been changed by hand. */
export function presets(form: OpenForm): (raw: RawSettings) => void {
  const select = form.find<HTMLSelectElement>('#node-config-input-preset');
  const about = form.find('[data-preset]');
  const stateOf = (raw: RawSettings) => JSON.stringify(['baud', ...Object.keys(PLAIN)].map((name) => raw[name]));
  let applied: string | undefined;

  select.append(
    ...Object.keys(PRESETS).map((name) => element('option', { value: name }, form.text(`preset.${name}.name`))),
  );
  select.addEventListener('change', () => {
    applied = undefined;
    if (select.value === '') return fill(about);
    form.set(PRESETS[select.value]);
    fill(about, note('info', form.text(`preset.${select.value}.note`)));
    applied = stateOf(form.raw());
  });

  return (raw) => {
    if (applied === undefined || applied === stateOf(raw)) return;
    applied = undefined;
    select.value = '';
    fill(about);
  };
}
