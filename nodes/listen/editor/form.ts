import { parseListen } from '../../../src/settings/modbus/slave';
import type { NodeForm } from '../../editor/open-form';
import { showPort } from '../../editor/port-user';
import { review } from '../../editor/review';
import { textOf } from '../../editor/values';

export const listenForm: NodeForm = {
  label: (node) =>
    node.port && textOf(node.unitid) ? node._('label', { unit: textOf(node.unitid) }) : node._('palette'),
  review: (raw) => review(parseListen, raw),
  open: (form) => (raw) => showPort(form, raw, false),
};
