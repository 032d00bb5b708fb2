/** The rows of the set-up card. Their texts are those of the config nodes' own forms. */
import { PRESETS } from '../../../src/line/settings/presets';
import { type Child, element } from '../dom';

export type Field = HTMLInputElement | HTMLSelectElement;
type Owner = 'bus' | 'chip' | 'uart';

export const textFrom = (owner: Owner, key: string, values?: Record<string, unknown>): string =>
  RED.nodes.getType(`max3109-${owner}`)._(key, values);

const idOf = (name: string) => `max3109-setup-${name}`;
const attributes = (name: string, label: string) => ({ id: idOf(name), 'data-answer': name, 'aria-label': label });
const labelOf = (owner: Owner, name: string) => textFrom(owner, `field.${name}.label`);

export const option = (value: string, text: string) => element('option', { value }, text);

function list(owner: Owner, name: string, values: string): Field {
  const text = (value: string) => textFrom(owner, `field.${name}.options.${value.replace('.', '_')}`);
  const options = values.split(' ').map((value) => option(value, text(value)));
  return element('select', attributes(name, labelOf(owner, name)), ...options);
}

const input = (owner: Owner, name: string): Field =>
  element('input', { type: 'text', spellcheck: 'false', ...attributes(name, labelOf(owner, name)) });

/** `part` says when it shows. */
function row(part: string, label: string | undefined, ...content: Child[]): HTMLElement {
  const control = element('div', { class: 'max3109-control' }, ...content);
  const first = control.querySelector('[data-answer]');
  if (label && first === control.lastChild) first?.removeAttribute('aria-label');
  return element(
    'div',
    { class: 'max3109-row max3109-group-row', 'data-part': part },
    label && element('label', { for: first?.id ?? '' }, label),
    control,
    element('div', { 'data-notes': '', 'aria-live': 'polite' }),
  );
}

const textRow = (part: string, owner: Owner, name: string) => row(part, labelOf(owner, name), input(owner, name));

export function chipRows(text: (key: string) => string, check: HTMLElement): HTMLElement[] {
  const where = text('common.field.chip.label');
  return [
    row('always', where, element('select', attributes('where', where))),
    row('simulator', labelOf('bus', 'wiring'), list('bus', 'wiring', 'cross loopback devices maps open')),
    textRow('hardware', 'bus', 'busNumber'),
    textRow('serial', 'uart', 'path'),
    row('serial', undefined, element('div', { 'data-devices': 'setupPath' })),
    textRow('spi', 'chip', 'chipSelect'),
    textRow('i2c', 'chip', 'address'),
    row(
      'clock',
      textFrom('chip', 'heading.clock'),
      input('chip', 'clockHz'),
      list('chip', 'clockSource', 'crystal external'),
    ),
    row('hardware', undefined, check),
  ];
}

export function uartRows(text: (key: string) => string): HTMLElement[] {
  const preset = textFrom('uart', 'preset.label');
  const presets = Object.keys(PRESETS).map((name) => option(name, textFrom('uart', `preset.${name}.name`)));
  const rs485 = element('input', { type: 'checkbox', id: idOf('rs485'), 'data-answer': 'rs485' });
  return [
    row('chip', labelOf('uart', 'uart'), list('uart', 'uart', '0 1')),
    row(
      'line',
      preset,
      element('select', attributes('preset', preset), option('', text('common.setup.lines')), ...presets),
    ),
    textRow('line', 'uart', 'baud'),
    row(
      'line',
      labelOf('uart', 'format'),
      list('uart', 'dataBits', '8 7 6 5'),
      list('uart', 'parity', 'none even odd mark space'),
      list('uart', 'stopBits', '1 1.5 2'),
    ),
    row('line', undefined, element('label', { class: 'max3109-check' }, rs485, text('common.setup.rs485'))),
  ];
}
