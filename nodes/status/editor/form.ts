import { parseStatus } from '../../../src/host/settings';
import { configNode } from '../../editor/neighbours';
import type { NodeForm } from '../../editor/open-form';
import { review } from '../../editor/review';
import { textOf } from '../../editor/values';

export const statusForm: NodeForm = {
  label: (node) => node._('label', { chip: textOf(configNode(node.chip)?.name) || 'MAX3109' }),
  review: (raw) => review(parseStatus, raw),
};
