/** A doubtful field's value in each byte order and at the addresses on either side. One click picks the right one. */
import { BYTE_ORDERS, type ByteOrder } from '../../../src/modbus/pdu/format';
import { plainField } from '../../../src/modbus/map/plain';
import type { Reading } from '../../../src/modbus/types';
import { type Field, holdsBits } from '../../../src/modbus/map/field';
import { button, element, fill, note } from '../../editor/dom';
import type { OpenForm } from '../../editor/open-form';
import { type Live, readingText } from './live';

export interface Pick {
  shift: number;
  byteOrder: ByteOrder;
  reading: Reading;
  /** The device does this with all its values. */
  forAll: boolean;
}

function ordersFor({ table, quantity, dataType, byteOrder }: Field): readonly ByteOrder[] {
  if (holdsBits(table)) return [byteOrder];
  if (quantity > 1 && dataType !== 'string') return BYTE_ORDERS;
  // There are no words to swap, so only the order of the bytes differs.
  return byteOrder === 'CDAB' || byteOrder === 'DCBA' ? ['CDAB', 'DCBA'] : ['ABCD', 'BADC'];
}

export function alternatives(form: OpenForm, live: Live, field: Field, pick: (choice: Pick) => void): HTMLElement {
  const panel = element('div', { class: 'max3109-alternatives' }, note('info', form.text('live.busy')));
  const orders = ordersFor(field);
  const shifts = [-1, 0, 1].filter(
    (shift) => field.address + shift >= 0 && field.address + shift + field.quantity <= 0x10000,
  );
  const forAll = element('input', { type: 'checkbox' });

  function cell(shift: number, byteOrder: ByteOrder, reading: Reading): HTMLElement {
    const text = readingText(form, reading, field.unit);
    const attributes = {
      'aria-label': `${field.address + shift} ${byteOrder}: ${text}`,
      'aria-pressed': String(shift === 0 && byteOrder === field.byteOrder),
      ...('error' in reading && { disabled: '', title: reading.error }),
    };
    return element(
      'td',
      {},
      button(() => pick({ shift, byteOrder, reading, forAll: forAll.checked }), attributes, text),
    );
  }

  async function show(): Promise<void> {
    const readings: Reading[][] = [];
    // An address at a time: joined, a refusal of one would have to be told from the others.
    for (const shift of shifts) {
      const address = field.address + shift;
      const variants = orders.map((byteOrder) => ({
        ...plainField(field),
        name: `${field.name} (${byteOrder})`,
        address,
        byteOrder,
      }));
      readings.push(await live.ask(variants, {}));
    }
    const titles = [form.text('common.key.address'), ...(holdsBits(field.table) ? [''] : orders)];
    const rows = shifts.map((shift, at) =>
      element(
        'tr',
        {},
        element('th', { scope: 'row' }, `${field.address + shift}${['  (−1)', '', '  (+1)'][shift + 1]}`),
        ...orders.map((order, column) => cell(shift, order, readings[at][column])),
      ),
    );
    panel.replaceChildren(
      element('div', { class: 'max3109-hint' }, form.text('live.pick')),
      element(
        'table',
        {},
        element('tr', {}, ...titles.map((title) => element('th', { scope: 'col' }, title))),
        ...rows,
      ),
      element('label', { class: 'max3109-check' }, forAll, form.text('live.forAll')),
    );
  }

  show().catch((error: Error) => fill(panel, note('problem', error.message)));
  return panel;
}
