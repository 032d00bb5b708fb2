import { passesBytes } from '../../../src/tcp/settings';
import type { RawSettings } from '../../../src/settings';
import { parseGateway } from '../../../src/modbus/gateway/settings';
import type { NodeForm } from '../../editor/open-form';
import { isDeleted } from '../../editor/places';
import { showPort } from '../../editor/port-user';
import { isOutOfReach } from '../../editor/references';
import { merged, review } from '../../editor/review';
import { textOf } from '../../editor/values';
import { routeList, routesOf } from './route-list';

/** The settings that the mode alone gives. */
const defaultsFor = ({ mode }: RawSettings) => review(parseGateway, { mode, from: 'any' }).value;

export const gatewayForm: NodeForm = {
  label(node) {
    const defaults = defaultsFor(node);
    return defaults
      ? node._(`label.${defaults.mode}`, { tcpPort: textOf(node.tcpPort) || defaults.tcpPort })
      : node._('palette');
  },

  review(raw, node) {
    const problems = ((!passesBytes(raw.mode) && routesOf(raw.routes)) || []).flatMap(({ port, slave }, index) => {
      const why = isOutOfReach(port, node) ? 'routes.gone' : isDeleted(slave) && 'routes.slaveGone';
      return why ? { code: 'MISSING' as const, setting: 'routes', message: node._(why, { row: index + 1 }) } : [];
    });
    return merged(review(parseGateway, raw), { problems });
  },

  open(form) {
    form.bind('routes', routeList(form));
    const suggest = (name: string, value: unknown) =>
      (form.find<HTMLInputElement>(`[data-property="${name}"]`).placeholder = textOf(value));
    return (raw) => {
      const { timeoutMs, retries } = raw;
      showPort(form, raw, false);
      suggest('idleMs', defaultsFor(raw)?.idleMs || form.text('never'));
      suggest(
        'withinMs',
        review(parseGateway, { mode: 'serial', from: 'any', timeoutMs, retries }).value?.serial?.withinMs,
      );
    };
  },
};
