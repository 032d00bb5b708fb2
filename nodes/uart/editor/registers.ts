import { compileClock, compileLine, decodeRegister, type RegisterName } from '../../../src/chip';
import { hex } from '../../../src/common';
import * as map from '../../../src/chip/registers';
import { type Child, element, note } from '../../editor/dom';
import type { OpenForm } from '../../editor/open-form';
import type { Compiled } from './compile';

/** Those that the settings at the top of the form change come first. */
const FIRST: RegisterName[] = ['LCR', 'CLKSource', 'PLLConfig', 'BRGConfig', 'DIVLSB', 'DIVMSB', 'MODE1', 'MODE2'];
const LAST: RegisterName[] = ['RxTimeOut', 'IRQEn', 'LSRIntEn', 'SpclChrIntEn'];

function row(form: OpenForm, name: RegisterName, value: number): HTMLElement {
  const fields = decodeRegister(name, value).map(({ field, value: part, meaning }) =>
    element('span', {}, field !== name && element('var', {}, `${field}=${part}`), ` ${meaning}`),
  );
  return element(
    'tr',
    { 'data-register': name },
    element('th', { scope: 'row' }, name),
    element('td', {}, hex(map[name].address)),
    element('td', { 'data-value': '' }, element('b', {}, hex(value))),
    element(
      'td',
      {},
      ...(fields.length > 0 ? fields.flatMap((field) => [field, ' ']) : [form.text('registers.clear')]),
    ),
  );
}

export function registerTable(form: OpenForm, { chip, line, plan, divisor, assumed }: Compiled): Child[] {
  const values = { ...compileClock(chip, plan), ...compileLine(line, divisor) };
  const middle = (Object.keys(values) as RegisterName[]).filter(
    (name) => !FIRST.includes(name) && !LAST.includes(name),
  );
  const titles = ['name', 'address', 'value', 'fields'].map((key) =>
    element('th', { scope: 'col' }, form.text(`registers.${key}`)),
  );
  return [
    element('p', { class: 'max3109-hint' }, form.text('registers.about')),
    assumed.length > 0 && note('info', form.text('rate.assumed', { names: assumed.join(', ') })),
    element(
      'table',
      { class: 'max3109-registers' },
      element('thead', {}, element('tr', {}, ...titles)),
      element('tbody', {}, ...[...FIRST, ...middle, ...LAST].map((name) => row(form, name, values[name]))),
    ),
  ];
}
