import { parseListen } from '../../../src/modbus/listener/settings';
import { portName } from '../../editor/neighbours';
import type { NodeForm } from '../../editor/open-form';
import { showPort } from '../../editor/port-user';
import { review } from '../../editor/review';
import { textOf } from '../../editor/values';

export const listenForm: NodeForm = {
  label(node) {
    const [port, unit] = [portName(node.port), textOf(node.unitid)];
    return port ? node._(unit ? 'label.unit' : 'label.all', { port, unit }) : node._('palette');
  },
  review: (raw) => review(parseListen, raw),
  open: (form) => (raw) => showPort(form, raw, false),
};
