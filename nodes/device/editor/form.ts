import type { WordFormat } from '../../../src/common';
import { parseUart } from '../../../src/line/settings';
import {
  ANSWERS_AFTER_MS,
  bytesOfRead,
  type Demand,
  type Load,
  loadOf,
  readsOf,
} from '../../../src/modbus/device/load';
import { Schedule } from '../../../src/modbus/device/schedule';
import { parseDevice } from '../../../src/modbus/device/settings';
import { parseGateway } from '../../../src/modbus/gateway/settings';
import { parseJob } from '../../../src/modbus/master/settings/job';
import { parseModbusNode } from '../../../src/modbus/master/settings/node';
import { OWN_FORMAT, TRANSACTION } from '../../../src/modbus/master/settings/options';
import { parserOf, pick, type RawSettings, shareOf } from '../../../src/settings';
import { passesBytes } from '../../../src/tcp/settings';
import { fill } from '../../editor/dom';
import { configNode, runs } from '../../editor/neighbours';
import type { NodeForm } from '../../editor/open-form';
import { showPort } from '../../editor/port-user';
import type { EditorNode } from '../../editor/red';
import { certain, merged, review } from '../../editor/review';
import { textOf } from '../../editor/values';
import { chosenMap } from '../../map/editor/check';

/** Above this share of the line, commands and time-outs leave polls no room. */
const FULL_PERCENT = 90;

type Polls = Omit<Demand, 'timeoutMs'>;

/** These two give undefined for a node whose polls the editor cannot know. */
function devicePolls(raw: RawSettings, line: WordFormat): Polls | undefined {
  const [settings, map] = [certain(review(parseDevice, raw), 'units', 'pollMs', 'baud'), chosenMap(raw.map)];
  if (!settings || !map) return undefined;
  const reads = readsOf(new Schedule(map, settings.pollMs), settings.units.length);
  return { reads, format: { ...line, ...shareOf(OWN_FORMAT, settings) } };
}

function modbusPolls(raw: RawSettings, line: WordFormat): Polls | undefined {
  const reviewed = review((given) => parseModbusNode(given, chosenMap(raw.map)), raw);
  const settings = certain(reviewed, 'pollMs', 'quantity', 'fields', 'baud');
  if (settings?.pollMs === 0) return { reads: [], format: line };
  const job = settings && parseJob({ ...settings.request });
  if (!settings || !job?.ok) return undefined;
  const { work, target, options } = job.value;
  const plan = 'fields' in work ? work.map.plan(work.fields, work.limits) : [{ quantity: 1, ...target, fields: [] }];
  const reads = plan.map((read) => ({ bytes: bytesOfRead(read), perMs: 1 / settings.pollMs }));
  return { reads, format: { ...line, ...options.format } };
}

const parseTimeout = parserOf(pick(TRANSACTION, 'timeoutMs'));

/** For a node that asks this port's units. Also one that does not poll keeps a command waiting for its time-out. */
function demandOf(node: RawSettings, port: unknown, line: WordFormat): (Demand & { whole: boolean }) | undefined {
  if (node.type === 'max3109-gateway') {
    const gateway = certain(review(parseGateway, node), 'timeoutMs');
    const asks = node.port === port || gateway?.routes.some((route) => route.port === port);
    if (!asks || (gateway && passesBytes(gateway.mode))) return undefined;
    return { reads: [], format: line, timeoutMs: gateway?.timeoutMs ?? 0, whole: Boolean(gateway) };
  }
  if (node.port !== port || (node.type !== 'max3109-device' && node.type !== 'max3109-modbus')) return undefined;
  const polls = node.type === 'max3109-device' ? devicePolls(node, line) : modbusPolls(node, line);
  const timeoutMs = certain(review(parseTimeout, node), 'timeoutMs')?.timeoutMs;
  return { reads: [], format: line, ...polls, timeoutMs: timeoutMs ?? 0, whole: Boolean(polls && timeoutMs) };
}

/** Of all polls on this node's line. `unknown` counts the nodes that are left out, wholly or in part. */
function lineLoad(raw: RawSettings, { id }: EditorNode): (Load & { unknown: number }) | undefined {
  const port = configNode(raw.port);
  const line = port && certain(review(parseUart, port), 'baud');
  if (!line || !devicePolls(raw, line)) return undefined;
  const nodes: RawSettings[] = [{ ...raw, type: 'max3109-device' }];
  RED.nodes.eachNode((node) => void (node.id !== id && runs(node) && nodes.push(node)));
  const demands = nodes.flatMap((node) => demandOf(node, raw.port, line) ?? []);
  return { ...loadOf(demands, line), unknown: demands.filter(({ whole }) => !whole).length };
}

export const deviceForm: NodeForm = {
  label(node) {
    const [map, units] = [textOf(configNode(node.map)?.name), textOf(node.units) || 1];
    const plain = /^\s*\d+\s*$/.test(String(units)) ? 'label.unit' : 'label.units';
    return node.map ? node._(map ? 'label.map' : plain, { map, units }) : node._('palette');
  },

  review(raw, node) {
    const percent = Math.round(lineLoad(raw, node)?.percent ?? 0);
    const message = node._(percent > 100 ? 'load.over' : 'load.full', { percent });
    const warnings = percent > FULL_PERCENT ? [{ code: 'BUSY' as const, setting: 'pollMs', message }] : [];
    return merged(review(parseDevice, raw), { warnings });
  },

  open: (form) => (raw) => {
    showPort(form, raw, false);
    form.facts.mqtt = String(Boolean(textOf(raw.mqttPrefix) || raw.discovery));
    const load = lineLoad(raw, form.node);
    const rounded = Object.fromEntries(
      Object.entries(load ?? {}).map(([key, value]) => [key, Math.round(Number(value))]),
    );
    const figures = { ...rounded, afterMs: ANSWERS_AFTER_MS };
    const keys = load ? ['load.known', ...(load.unknown ? ['load.without'] : [])] : ['load.unknown'];
    fill(form.find('[data-load]'), keys.map((key) => form.text(key, figures)).join(' '));
  },
};
