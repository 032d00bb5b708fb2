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
import { parseJob } from '../../../src/modbus/master/settings/job';
import { parseModbusNode } from '../../../src/modbus/master/settings/node';
import { OWN_FORMAT } from '../../../src/modbus/master/settings/options';
import { type RawSettings, shareOf } from '../../../src/settings';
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

/** These two give undefined for a node whose polls the editor cannot know. */
function devicePolls(raw: RawSettings, line: WordFormat): Demand | undefined {
  const [settings, map] = [certain(review(parseDevice, raw), 'units', 'pollMs', 'baud'), chosenMap(raw.map)];
  if (!settings || !map) return undefined;
  const reads = readsOf(new Schedule(map, settings.pollMs), settings.units.length);
  return { reads, timeoutMs: settings.timeoutMs, format: { ...line, ...shareOf(OWN_FORMAT, settings) } };
}

function modbusPolls(raw: RawSettings, line: WordFormat): Demand | undefined {
  const reviewed = review((given) => parseModbusNode(given, chosenMap(raw.map)), raw);
  const settings = certain(reviewed, 'pollMs', 'quantity', 'fields', 'baud');
  if (settings?.pollMs === 0) return { reads: [], timeoutMs: 0, format: line };
  const job = settings && parseJob({ ...settings.request });
  if (!settings || !job?.ok) return undefined;
  const { work, target, options } = job.value;
  const plan = 'fields' in work ? work.map.plan(work.fields, work.limits) : [{ quantity: 1, ...target, fields: [] }];
  const reads = plan.map((read) => ({ bytes: bytesOfRead(read), perMs: 1 / settings.pollMs }));
  return { reads, timeoutMs: options.timeoutMs, format: { ...line, ...options.format } };
}

/** Of all polls on this node's line. `unknown` counts the nodes that are left out. */
function lineLoad(raw: RawSettings, { id }: EditorNode): (Load & { unknown: number }) | undefined {
  const port = configNode(raw.port);
  const line = port && certain(review(parseUart, port), 'baud');
  if (!line) return undefined;
  const demands = [devicePolls(raw, line)];
  RED.nodes.eachNode((node) => {
    if (node.port !== raw.port || node.id === id || !runs(node)) return;
    if (node.type === 'max3109-device') demands.push(devicePolls(node, line));
    if (node.type === 'max3109-modbus') demands.push(modbusPolls(node, line));
  });
  const known = demands.filter((demand) => demand !== undefined);
  return demands[0] && { ...loadOf(known, line), unknown: demands.length - known.length };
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
