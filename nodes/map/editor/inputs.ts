/** An input for each key of a field, for the map's table and for a Modbus node's own list. */
import { BYTE_ORDERS, DATA_TYPES } from '../../../src/modbus/pdu/format';
import { cellText } from '../../../src/modbus/map/import/export';
import { type RawSettings, Reader } from '../../../src/settings';
import { type FieldKey, TABLES } from '../../../src/modbus/map/field';
import { listControl } from '../../editor/controls';
import { element } from '../../editor/dom';
import type { OpenForm } from '../../editor/open-form';

/** An empty text or false takes the key away. */
export type Edit = (key: FieldKey, value: string | boolean) => void;

const LISTS: Partial<Record<FieldKey, readonly string[]>> = {
  table: TABLES,
  dataType: DATA_TYPES,
  byteOrder: BYTE_ORDERS,
};
const TICKED: FieldKey[] = ['trim', 'writable'];
const EXAMPLES: Partial<Record<FieldKey, string>> = {
  scale: '× 1',
  offset: '+ 0',
  bits: '3, or 4-7',
  labels: '0=Off; 1=On',
  invalid: '0x8000',
};

export const titleOf = (form: OpenForm, key: string): string => form.text(`common.key.${key}`);

export function inputFor(key: FieldKey, field: RawSettings, edit: Edit): HTMLInputElement | HTMLSelectElement {
  const choices = LISTS[key];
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
  const isTicked = TICKED.includes(key);
  const input = element('input', { type: isTicked ? 'checkbox' : 'text', spellcheck: 'false', 'data-key': key });
  if (isTicked) input.checked = new Reader(field).boolean(key, false);
  else [input.value, input.placeholder] = [cellText(key, field[key]), EXAMPLES[key] ?? ''];
  input.addEventListener('input', () => edit(key, isTicked ? input.checked : input.value));
  return input;
}

/** The keys that a row has no room for, each under its label. */
export function moreInputs(form: OpenForm, keys: readonly FieldKey[], field: RawSettings, edit: Edit): HTMLElement {
  const labelled = (key: FieldKey) =>
    element('label', {}, element('span', {}, titleOf(form, key)), inputFor(key, field, edit));
  return element('div', { class: 'max3109-more' }, ...keys.map(labelled));
}
