import { parseSlave } from '../../../src/modbus/slave/settings';
import type { NodeForm } from '../../editor/open-form';
import { showPort } from '../../editor/port-user';
import { review } from '../../editor/review';
import { textOf } from '../../editor/values';

export const slaveForm: NodeForm = {
  label: (node) => (node.port ? node._('label', { unit: textOf(node.unitid) || 1 }) : node._('palette')),
  review: (raw) => review(parseSlave, raw),
  open: (form) => (raw) => showPort(form, raw, false),
};
