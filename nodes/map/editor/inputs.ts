/** An input for each key of a field, for the map's table and for a Modbus node's own list. */
import { cellText } from '../../../src/modbus/map/import/export';
import { type RawSettings, Reader } from '../../../src/settings';
import { type FieldKey, KEYS } from '../../../src/modbus/map/keys';
import { listControl } from '../../editor/controls';
import { element } from '../../editor/dom';
import type { OpenForm } from '../../editor/open-form';

/** An empty text takes the key away. */
export type Edit = (key: FieldKey, value: string | boolean) => void;

export const titleOf = (form: OpenForm, key: string): string => form.text(`common.key.${key}`);

export function inputFor(key: FieldKey, field: RawSettings, edit: Edit): HTMLInputElement | HTMLSelectElement {
  const { kind, choices, fallback, example = '' } = KEYS[key];
  if (choices) {
    const select = element(
      'select',
      { 'data-key': key },
      ...choices.map((value) => element('option', { value }, value)),
    );
    listControl(select, choices[0]).write(field[key]);
    select.addEventListener('change', () => edit(key, select.value));
    return select;
  }
  const isTicked = kind === 'flag';
  const input = element('input', { type: isTicked ? 'checkbox' : 'text', spellcheck: 'false', 'data-key': key });
  if (isTicked) input.checked = new Reader(field).boolean(key, fallback === true);
  else [input.value, input.placeholder] = [cellText(key, field[key]), example];
  input.addEventListener('input', () =>
    edit(key, !isTicked ? input.value : input.checked === fallback ? '' : input.checked),
  );
  return input;
}

/** The keys that a row has no room for, each under its label. */
export function moreInputs(form: OpenForm, keys: readonly FieldKey[], field: RawSettings, edit: Edit): HTMLElement {
  const labelled = (key: FieldKey) =>
    element('label', {}, element('span', {}, titleOf(form, key)), inputFor(key, field, edit));
  return element('div', { class: 'max3109-more' }, ...keys.map(labelled));
}

/** A row's `scaleBy` also changes when the field that it names is renamed. */
export function showScaleBy(row: HTMLElement, field: RawSettings): void {
  const input = row.querySelector<HTMLInputElement>('input[data-key="scaleBy"]');
  if (input && input !== document.activeElement) input.value = cellText('scaleBy', field.scaleBy);
}
