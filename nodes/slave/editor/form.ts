import { fromJson, isRecord } from '../../../src/modbus/map/value';
import { parseSlave } from '../../../src/modbus/slave/settings';
import type { Control } from '../../editor/controls';
import type { NodeForm, OpenForm } from '../../editor/open-form';
import { showPort } from '../../editor/port-user';
import { isRoutedTo } from '../../editor/references';
import { merged, review } from '../../editor/review';
import { textOf } from '../../editor/values';

/** Three texts that are saved as one object. Anything else that a flow holds there stays until one is typed. */
function identityControl(form: OpenForm): Control {
  const inputs = [...form.root.querySelectorAll<HTMLInputElement>('[data-identity]')];
  let other: unknown = '';
  return {
    read: () =>
      inputs.some(({ value }) => value.trim())
        ? Object.fromEntries(inputs.map(({ dataset, value }) => [dataset.identity ?? '', value]))
        : other,
    write(value) {
      const identity = fromJson(value);
      other = isRecord(identity) ? '' : value;
      for (const input of inputs)
        input.value = isRecord(identity) ? textOf(identity[input.dataset.identity ?? '']) : '';
    },
  };
}

export const slaveForm: NodeForm = {
  label: (node) => (node.port ? node._('label', { unit: textOf(node.unitid) || 1 }) : node._('palette')),
  review(raw, node) {
    const unreachable = { code: 'MISSING' as const, setting: 'port', message: node._('unreachable') };
    return merged(review(parseSlave, raw), { problems: raw.port || isRoutedTo(node) ? [] : [unreachable] });
  },
  open(form) {
    form.bind('identity', identityControl(form));
    return (raw) => showPort(form, raw, false);
  },
};
