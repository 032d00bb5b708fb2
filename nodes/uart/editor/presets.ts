import type { RawSettings } from '../../../src/settings';
import { parseUart } from '../../../src/line/settings';
import { PRESETS } from '../../../src/line/settings/presets';
import { element, fill, note } from '../../editor/dom';
import type { OpenForm } from '../../editor/open-form';

/** By what the settings mean, since a form saves them in other spellings, and leaves out those that it did not change. */
function hasPreset(raw: RawSettings, preset: RawSettings): boolean {
  function meaning(from: RawSettings): string {
    const checked = parseUart(Object.fromEntries(Object.keys(preset).map((name) => [name, from[name]])));
    return JSON.stringify(checked.ok ? checked.value : checked.problems);
  }
  return meaning(raw) === meaning(preset);
}

/** Returns what makes the list name the preset that the settings amount to, if any. */
export function presets(form: OpenForm): (raw: RawSettings) => void {
  const select = form.find<HTMLSelectElement>('#node-config-input-preset');
  select.append(
    ...Object.keys(PRESETS).map((name) => element('option', { value: name }, form.text(`preset.${name}.name`))),
  );
  // Ahead of the form's own handler, whose repaint would take the choice back.
  for (const event of ['input', 'change'])
    form.root.addEventListener(event, ({ target }) => target === select && form.set(PRESETS[select.value] ?? {}), {
      capture: true,
    });

  return (raw) => {
    const name = Object.keys(PRESETS).find((each) => hasPreset(raw, PRESETS[each]));
    select.value = name ?? '';
    fill(form.find('[data-preset]'), name && note('info', form.text(`preset.${name}.note`)));
  };
}
