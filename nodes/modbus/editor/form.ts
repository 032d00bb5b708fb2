import { type RawSettings, Reader } from '../../../src/settings';
import { hasFields } from '../../../src/settings/modbus/fields';
import { isPlainRead, readFunctionCode, takesValue } from '../../../src/settings/modbus/job';
import { parseModbusNode } from '../../../src/settings/modbus/node';
import type { NodeForm } from '../../editor/open-form';
import { showPort } from '../../editor/port-user';
import { review } from '../../editor/review';
import { textOf } from '../../editor/values';
import { fieldList, rowsOf } from './field-list';

const fcOf = (raw: RawSettings) => readFunctionCode(new Reader(raw));
const readsByName = (raw: RawSettings) => isPlainRead(fcOf(raw)) && hasFields(raw.fields);

export const modbusForm: NodeForm = {
  label(node) {
    if (!node.port) return node._('palette');
    const values = { unit: textOf(node.unitid) || 1, address: textOf(node.address) || 0 };
    const names = (readsByName(node) && rowsOf(node.fields)?.map(({ name }) => textOf(name))) || [];
    if (names.length > 0)
      return node._('label.fields', { ...values, names: names.slice(0, 2).join(', ') + (names.length > 2 ? '…' : '') });
    const fc = fcOf(node);
    return node._(`label.${fc === 43 ? 'identify' : takesValue(fc) ? 'write' : 'read'}`, values);
  },

  review: (raw) => review(parseModbusNode, raw),

  open(form) {
    form.bind('fields', fieldList(form));
    return (raw) => {
      form.facts.named = String(readsByName(raw));
      form.find('[data-fields]').classList.toggle('max3109-bits', fcOf(raw) <= 2);
      showPort(form, raw, false);
    };
  },
};
