import { type RawSettings, Reader, variableIn } from '../../../src/settings';
import { hasFields } from '../../../src/modbus/map/fields';
import { isPlainRead, readFunctionCode, takesValue } from '../../../src/modbus/master/settings/job';
import { parseModbusNode } from '../../../src/modbus/master/settings/node';
import { fill } from '../../editor/dom';
import type { NodeForm } from '../../editor/open-form';
import { configNode } from '../../editor/places';
import { showPort } from '../../editor/port-user';
import { review } from '../../editor/review';
import { textOf } from '../../editor/values';
import { checkMap, chosenMap, rowsOf } from '../../map/editor/check';
import { fieldList } from './field-list';

const fcOf = (raw: RawSettings) => readFunctionCode(new Reader(raw));
// Stands in for a map that is lost or has faults, which is shown apart.
const ANY_MAP = review(checkMap, { fields: [{ name: 'any', address: 0 }] }).value;
const mapFor = (raw: RawSettings) => (raw.map ? (chosenMap(raw.map) ?? ANY_MAP) : undefined);
const readsByName = (raw: RawSettings) => isPlainRead(fcOf(raw)) && hasFields(raw.fields);

export const modbusForm: NodeForm = {
  label(node) {
    if (!node.port) return node._('palette');
    const values = { unit: textOf(node.unitid) || 1, address: textOf(node.address) || 0 };
    if (node.map) {
      const names = textOf(configNode(node.map)?.name);
      return node._(names ? 'label.fields' : 'label.map', { ...values, names });
    }
    const names = (readsByName(node) && rowsOf(node.fields)?.map(({ name }) => textOf(name))) || [];
    if (names.length > 0)
      return node._('label.fields', { ...values, names: names.slice(0, 2).join(', ') + (names.length > 2 ? '…' : '') });
    const fc = fcOf(node);
    return node._(`label.${fc === 43 ? 'identify' : takesValue(fc) ? 'write' : 'read'}`, values);
  },

  review: (raw) => review((given) => parseModbusNode(given, mapFor(raw)), raw),

  open(form) {
    form.bind('fields', fieldList(form));
    return (raw) => {
      const mapped = Boolean(raw.map);
      form.facts.mapped = String(mapped);
      form.facts.named = String(mapped || readsByName(raw));
      form.facts.reads = variableIn(raw.fc) ? undefined : String(mapped || !takesValue(fcOf(raw)));
      fill(form.find('[data-map]'), form.text(mapped ? 'map.chosen' : 'map.none'));
      form.find('[data-fields]').classList.toggle('max3109-bits', fcOf(raw) <= 2);
      showPort(form, raw, false);
    };
  },
};
