import { parseTty } from '../../../src/tty/settings';
import type { NodeForm } from '../../editor/open-form';
import { showPort } from '../../editor/port-user';
import { merged, review } from '../../editor/review';
import { textOf } from '../../editor/values';

export const ttyForm: NodeForm = {
  label: (node) => textOf(node.path) || node._('palette'),

  review(raw, node) {
    const path = textOf(raw.path);
    let taken = false;
    RED.nodes.eachNode((other) => {
      taken ||= other.type === node.type && other.id !== node.id && !other.d && textOf(other.path) === path;
    });
    const warnings = taken ? [{ code: 'PATH_IN_USE' as const, setting: 'path', message: node._('taken') }] : [];
    return merged(review(parseTty, raw), { warnings });
  },

  open: (form) => (raw) => showPort(form, raw, false),
};
