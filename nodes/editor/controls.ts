/** Fields that can show whatever a saved flow holds: nothing, another spelling, or an environment variable. */
import { Reader, variableIn } from '../../src/settings';
import { element } from './dom';
import { isDeleted } from './places';
import { textOf } from './values';

export interface Control {
  read(): unknown;
  write(value: unknown): void;
}

type Translate = (key: string) => string;

/** Also what a list reads as until the variable has been given a name. */
export const FROM_VARIABLE = '${}';

function textControl(input: HTMLInputElement, fallback: unknown): Control {
  input.placeholder = textOf(fallback);
  return { read: () => input.value, write: (value) => (input.value = textOf(value)) };
}

/** A value that is neither true nor false shows beside the box, and stays until the box is clicked. */
function checkControl(input: HTMLInputElement, fallback: unknown): Control {
  let other: unknown;
  const shown = element('code');
  input.parentElement?.append(shown);
  input.addEventListener('input', () => (shown.textContent = ''));
  return {
    read: () => (input.indeterminate ? other : input.checked),
    write(value) {
      const read = new Reader({ value });
      input.checked = read.boolean('value', fallback === true);
      input.indeterminate = !read.sound('value');
      other = value;
      shown.textContent = input.indeterminate ? textOf(value) : '';
    },
  };
}

/** A value that is none of the choices becomes one, so that it shows and is kept. */
export function listControl(select: HTMLSelectElement, fallback: unknown): Control {
  const known = [...select.options].map(({ value }) => value);
  return {
    read: () => select.value,
    write(value) {
      const text = textOf(value).trim() || textOf(fallback);
      const read = new Reader({ text });
      const match = read.choice('text', known, '');
      if (!read.sound('text')) select.prepend(element('option', { value: text }, text));
      select.value = read.sound('text') ? match : text;
    },
  };
}

/** A list whose last choice opens a text field for a variable's name. */
function selectControl(select: HTMLSelectElement, fallback: unknown, translate: Translate): Control {
  const list = listControl(select, fallback);
  const variable = element('input', {
    type: 'text',
    placeholder: '${NAME}',
    'aria-label': translate('common.variable'),
  });
  select.append(element('option', { value: FROM_VARIABLE }, translate('common.fromVariable')));
  select.after(variable);
  const reveal = () => (variable.hidden = select.value !== FROM_VARIABLE);
  select.addEventListener('change', reveal);

  return {
    read() {
      if (select.value !== FROM_VARIABLE) return list.read();
      return variableIn(variable.value) ? variable.value.trim() : `\${${variable.value.trim()}}`;
    },
    write(value) {
      if (variableIn(value)) [select.value, variable.value] = [FROM_VARIABLE, textOf(value)];
      else list.write(value);
      reveal();
    },
  };
}

export function controlOf(
  field: HTMLInputElement | HTMLSelectElement,
  fallback: unknown,
  translate: Translate,
): Control {
  if (field instanceof HTMLSelectElement) return selectControl(field, fallback, translate);
  return field.type === 'checkbox' ? checkControl(field, fallback) : textControl(field, fallback);
}

/** Node-RED's list would show "none" for a node that is gone, and save that at the next Done. */
function keepDeleted(select: HTMLSelectElement, id: string, translate: Translate): void {
  const option = element('option', { value: id }, translate('common.deleted'));
  const show = () => {
    if (isDeleted(id) && !option.isConnected) {
      const { value } = select;
      select.prepend(option);
      select.value = ['', '_ADD_'].includes(value) ? id : value;
    }
    if (option.isConnected && option.selected)
      $(select).siblings('[id$="-edit"]').prop('disabled', true).addClass('disabled');
  };
  // Node-RED fills the list anew when a config node's dialog closes.
  $(select).on('change', show);
  show();
}

/** Node-RED's list of config nodes, whose two buttons are links that the keyboard cannot reach. */
export function configControl(select: HTMLSelectElement, translate: Translate): Control {
  select.parentElement?.querySelectorAll('a').forEach((link) => {
    link.tabIndex = 0;
    link.setAttribute('role', 'button');
    link.setAttribute('aria-label', translate(link.id.endsWith('-add') ? 'common.add' : 'common.edit'));
    link.addEventListener('keydown', (event) => {
      if (![' ', 'Enter'].includes(event.key) || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      link.click();
    });
  });
  return {
    read: () => (select.value === '_ADD_' ? '' : select.value),
    write: (id) => keepDeleted(select, textOf(id), translate),
  };
}
