/** The table of values to read by name. */
import { Renaming } from '../../../src/modbus/map/edits';
import { FIELD_KEYS, KEYS } from '../../../src/modbus/map/keys';
import { type Control, listControl } from '../../editor/controls';
import { button, element, icon } from '../../editor/dom';
import type { OpenForm } from '../../editor/open-form';
import { textOf } from '../../editor/values';
import { rowsOf } from '../../map/editor/check';
import { moreInputs, showScaleBy } from '../../map/editor/inputs';

const COLUMNS = ['name', 'address', 'dataType', 'byteOrder', 'last'];
const MORE = [
  'unit' as const,
  ...FIELD_KEYS.filter((key) => !KEYS[key].column && KEYS[key].kind !== 'note' && key !== 'quantity'),
];

/** A row keeps what it was given, and changes only the cells that are edited. */
function fieldRow(
  form: OpenForm,
  field: Record<string, unknown>,
  beforeEdit: (column: string, value: unknown) => void,
  remove: () => void,
): HTMLElement {
  const edit = (column: string, value: string | boolean) => {
    beforeEdit(column, value);
    if (value === '') delete field[column];
    else field[column] = value;
    scale.hidden = field.dataType === 'string';
    quantity.hidden = !scale.hidden;
    markMore();
    form.refresh();
  };
  const text = (column: string, placeholder = form.text(`fields.${column}`)) => {
    const input = element('input', { type: 'text', spellcheck: 'false', placeholder, 'data-column': column });
    input.value = textOf(field[column]);
    input.addEventListener('input', () => edit(column, input.value));
    return input;
  };
  const choice = (column: string) => {
    // The form's own list has the choices, and then the one for a variable, which a cell cannot use.
    const offered = [...form.find<HTMLSelectElement>(`[data-property="${column}"]`).options].map(({ value }) => value);
    const select = element(
      'select',
      { 'data-column': column },
      ...offered.slice(0, -1).map((value) => element('option', { value }, value)),
    );
    listControl(select, form.node._def.defaults[column].value).write(field[column]);
    select.addEventListener('change', () => edit(column, select.value));
    return select;
  };

  const [scale, quantity] = [text('scale', '× 1'), text('quantity')];
  scale.hidden = textOf(field.dataType).trim().toLowerCase() === 'string';
  quantity.hidden = !scale.hidden;
  const cells = [text('name'), text('address'), choice('dataType'), choice('byteOrder'), scale, quantity];
  const toggle = () => {
    const open = row.querySelector('.max3109-more');
    if (open) open.remove();
    else row.append(moreInputs(form, MORE, field, edit));
    more.setAttribute('aria-expanded', String(!open));
  };
  const more = button(toggle, { 'data-column': 'more', 'aria-expanded': 'false' }, icon('ellipsis-h'));
  const markMore = () =>
    more.classList.toggle(
      'max3109-holds',
      MORE.some((key) => key in field),
    );
  markMore();
  const row = element('div', {}, ...cells, more, button(remove, { 'data-remove': '' }, icon('trash')));
  return row;
}

export function fieldList(form: OpenForm): Control {
  const titles = element(
    'div',
    { class: 'max3109-hint' },
    ...COLUMNS.map((column) => element('span', {}, form.text(`fields.${column}`))),
  );
  const table = element('div', { class: 'max3109-list' }, titles);
  const asText = element('input', { type: 'text', 'aria-label': form.text('fields.text') });
  const rows = new Map<HTMLElement, Record<string, unknown>>();
  const renaming = new Renaming<Record<string, unknown>>((field) => field);

  function relabel(): void {
    titles.hidden = rows.size === 0;
    [...rows.keys()].forEach((line, index) => {
      for (const cell of line.querySelectorAll<HTMLElement>('[data-column]')) {
        cell.setAttribute(
          'aria-label',
          form.text('fields.cell', { column: form.text(`fields.${cell.dataset.column}`), row: index + 1 }),
        );
      }
      line.querySelector('[data-remove]')?.setAttribute('aria-label', form.text('fields.remove', { row: index + 1 }));
    });
  }

  function append(field: Record<string, unknown>): HTMLElement {
    const follow = (column: string, value: unknown) => {
      for (const other of renaming.followers([...rows.values()], field, column, value)) other.scaleBy = value;
      for (const [row, own] of rows) showScaleBy(row, own);
    };
    const line = fieldRow(form, field, follow, () => {
      rows.delete(line);
      line.remove();
      relabel();
      add.focus();
      form.refresh();
    });
    rows.set(line, field);
    return table.appendChild(line);
  }

  function appendNext(): void {
    // A device's values tend to share their format.
    const { dataType, byteOrder } = [...rows.values()].at(-1) ?? form.raw();
    append({ dataType, byteOrder }).querySelector('input')?.focus();
    relabel();
    form.refresh();
  }

  const add = button(appendNext, { 'data-add': '' }, icon('plus'), ` ${form.text('fields.add')}`);
  form.find('[data-fields]').append(table, add, asText);

  return {
    read: () => (asText.hidden ? [...rows.values()].map((field) => ({ ...field })) : asText.value),
    write(value) {
      const list = rowsOf(value);
      for (const field of list ?? []) append({ ...field });
      relabel();
      asText.hidden = list !== undefined;
      add.hidden = !asText.hidden;
      asText.value = typeof value === 'string' ? value : JSON.stringify(value ?? '');
    },
  };
}
