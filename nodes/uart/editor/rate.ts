import { percent, rounded } from '../../../src/common';
import { clockPath } from '../../editor/clock-path';
import { type Child, element, note } from '../../editor/dom';
import type { OpenForm } from '../../editor/open-form';
import type { Compiled } from './compile';

/** The real baud rate, its error, and the clock path that gives it. */
export function rateCard(form: OpenForm, { chip, plan, divisor, sibling }: Compiled): Child[] {
  const { actualBaud, error, mode, sixteenths } = divisor;
  const off = Math.abs(error) < 1e-9 ? 'exact' : error < 0 ? 'slow' : 'fast';
  const fraction = sixteenths % 16;
  return [
    element(
      'div',
      { class: 'max3109-rate' },
      element('b', {}, form.text('rate.actual', { baud: rounded(actualBaud, actualBaud < 1e6 ? 6 : 8) })),
      note(Math.abs(error) > 0.01 ? 'warning' : 'success', form.text(`rate.${off}`, { percent: percent(error) })),
    ),
    clockPath(
      form,
      chip,
      plan,
      [form.text('rate.divisor'), `${sixteenths >> 4}${fraction ? ` + ${fraction}/16` : ''}`],
      [form.text('rate.mode', { mode }), form.text('rate.clocks', { count: 16 / mode })],
    ),
    sibling &&
      element('div', { class: 'max3109-hint' }, form.text('rate.shared', { uart: sibling.uart, baud: sibling.baud })),
  ];
}
