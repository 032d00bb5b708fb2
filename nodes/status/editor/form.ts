import { parseStatus } from '../../../src/host/settings';
import { configNode, portName } from '../../editor/neighbours';
import type { NodeForm } from '../../editor/open-form';
import { merged, review } from '../../editor/review';
import { textOf } from '../../editor/values';

export const statusForm: NodeForm = {
  label: (node) =>
    node._('label', { chip: textOf(configNode(node.chip)?.name) || (!node.chip && portName(node.port)) || 'MAX3109' }),
  review(raw, node) {
    const missing = { code: 'MISSING' as const, setting: 'chip', message: node._('needsPlace') };
    return merged(review(parseStatus, raw), { problems: raw.chip || raw.port ? [] : [missing] });
  },
  open: (form) => (raw) => void (form.facts.byPort = String(!raw.chip)),
};
