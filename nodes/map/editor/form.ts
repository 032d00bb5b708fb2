import type { NodeForm } from '../../editor/open-form';
import { review } from '../../editor/review';
import { checkMap, rowsOf } from './check';

export const mapForm: NodeForm = {
  label: (node) => node._('label', { count: rowsOf(node.fields)?.length ?? 0 }),
  review: (raw) => review(checkMap, raw),
};
