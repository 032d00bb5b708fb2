import type { RawSettings } from '../../../src/settings';
import { parseGateway } from '../../../src/settings/gateway';
import type { NodeForm } from '../../editor/open-form';
import { showPort } from '../../editor/port-user';
import { review } from '../../editor/review';
import { textOf } from '../../editor/values';

/** The settings that the mode alone gives. */
const defaultsFor = ({ mode }: RawSettings) => review(parseGateway, { mode }).value;

export const gatewayForm: NodeForm = {
  label(node) {
    const defaults = defaultsFor(node);
    return defaults
      ? node._(`label.${defaults.mode}`, { tcpPort: textOf(node.tcpPort) || defaults.tcpPort })
      : node._('palette');
  },

  review: (raw) => review(parseGateway, raw),

  open: (form) => (raw) => {
    showPort(form, raw, false);
    form.find<HTMLInputElement>('[data-property="idleMs"]').placeholder = String(
      defaultsFor(raw)?.idleMs || form.text('never'),
    );
  },
};
