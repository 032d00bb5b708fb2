import { parseInput } from '../../../src/host/settings';
import type { NodeForm } from '../../editor/open-form';
import { pinPicker, pinProblems } from '../../editor/pin-picker';
import { certain, merged, review } from '../../editor/review';
import { textOf } from '../../editor/values';

export const gpioInForm: NodeForm = {
  label: (node) => (textOf(node.pin) ? node._('label', { pin: textOf(node.pin) }) : node._('palette')),

  review(raw, node) {
    const own = review(parseInput, raw);
    return merged(own, { problems: pinProblems(node, raw, certain(own, 'pin')) });
  },

  open: pinPicker,
};
