import type { NodeAPI } from 'node-red';
import { logOnce } from '../../src/common';
import { provideUnit } from '../../src/modbus/desk';
import { plainField } from '../../src/modbus/map/plain';
import { ModbusError, ModbusMaster, ModbusPoller, type Polling } from '../../src/modbus/master';
import { asksForFields, parseModbusNode, requestFor } from '../../src/modbus/master/settings/node';
import { Outputs, unheeded } from '../../src/modbus/master/settings/unheeded';
import { type Msg, onInput } from '../runtime/define';
import { accept, mapOf } from '../runtime/settings';
import { CONNECTED, report, UNSENDABLE } from '../runtime/status';
import { UnitStatus } from '../runtime/unit-status';
import { unlogged } from '../runtime/unlogged';
import { defineUser } from '../runtime/user';

/** A write that failed is logged each time, since nothing may repeat it. */
const READS = [1, 2, 3, 4, 43];

/** Of all Modbus nodes, since one's output may trigger another. */
const outputs = new Outputs();

const MOST_STAMPS = 4096;
/** The latest that Modbus nodes have given. */
const stamps = new Set<unknown>();

/** The flow's own stamp stays. That of an earlier Modbus node in a chain or a loop must not pass for this reply's. */
function stampOf({ timestamp, modbus }: Partial<Msg>, own: number | undefined): unknown {
  if (timestamp !== undefined && timestamp !== null && !(modbus && stamps.has(timestamp))) return timestamp;
  stamps.add(own);
  if (stamps.size > MOST_STAMPS) stamps.delete(stamps.values().next().value);
  return own;
}

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-modbus', 'port', (port, user) => {
    const { node } = user;
    const map = mapOf(RED, node, user.config.map);
    const checked = parseModbusNode(user.config, map);
    const settings = accept(node, checked);
    // The master checks the form's request again at each use.
    const said = checked.ok ? checked.warnings.map(({ message }) => message) : [];
    const master = new ModbusMaster(port.claim(user.signal), (message) => said.includes(message) || node.warn(message));
    const units = new UnitStatus((message) => node.warn(message));
    // Apart from the units, since a message that gets through does not make the form's request sendable.
    const unsendable = new UnitStatus((message) => node.warn(message));
    const warnOnce = logOnce((message) => node.warn(message));
    const keepFromLog = unlogged(node);
    const refresh = user.follow(port, () => report(CONNECTED, unsendable.trouble, units.trouble));

    // By unit: whether it has been asked with the map.
    const hasMap = new Uint8Array(256);
    user.line().hasMap(map, (unit) => hasMap[unit] === 1);

    async function ask(msg: Partial<Msg>, request: Parameters<ModbusMaster['request']>[0], polling?: Polling) {
      const isPoll = polling !== undefined;
      if (map && typeof request === 'object' && 'map' in request) {
        const unit = Number(request.unitid ?? 1);
        if (unit in hasMap) hasMap[unit] = 1;
        provideUnit(port, unit, map);
      }
      try {
        const result = await master.request(request, polling ?? { signal: user.signal });
        if (isPoll) unsendable.clear();
        // An earlier read's units must not pass for this one's.
        if (result.modbus.reads && msg.modbus) delete msg.units;
        outputs.add(result);
        Object.assign(msg, result, { port: port.name, timestamp: stampOf(msg, result.timestamp) });
        const { unitid, errors } = result.modbus;
        if (errors?.length) units.failed(unitid, errors[0]);
        else units.answered(unitid);
      } catch (error) {
        if (error instanceof ModbusError) {
          msg.modbus = error.modbus;
          const { code, unitid = 0, fc = 0, written } = error.modbus;
          const unsent = UNSENDABLE.includes(code);
          if (isPoll && !unsent) unsendable.clear();
          // A bad message is its sender's trouble, not this node's.
          const status = !unsent ? units : isPoll ? unsendable : undefined;
          const shown = status?.failed(unitid, { ...error.modbus, message: error.message });
          if (shown && (isPoll || READS.includes(fc)) && !written) keepFromLog(error);
        }
        throw error;
      } finally {
        refresh();
      }
    }

    const poller = settings.pollMs
      ? new ModbusPoller({
          intervalMs: settings.pollMs,
          async poll(polling) {
            const msg = {};
            await ask(msg, settings.request, polling);
            if (!polling.signal.aborted) node.send(msg);
          },
          onSkipped: (polls) => (port.skippedPolls += polls),
          onError: (error) => node.error(error, { modbus: (error as ModbusError).modbus, port: port.name }),
        })
      : undefined;
    // A port that is down has said why, once. Polling it would say so again at every beat.
    const pollWhileReady = () => {
      if (port.condition.state === 'ready') return poller?.start();
      poller?.stop();
      units.clear();
    };
    port.on('condition', pollWhileReady);
    pollWhileReady();
    user.onClose(() => {
      port.off('condition', pollWhileReady);
      poller?.stop();
    });

    onInput(node, async (msg) => {
      if (map && asksForFields(msg.payload))
        return Object.assign(msg, { payload: structuredClone(map.fields.map(plainField)) });
      const output = outputs.find(msg);
      const request = requestFor(settings, msg.payload, !!output);
      if (typeof request !== 'string') for (const warning of unheeded(msg, { ...request }, output)) warnOnce(warning);
      await ask(msg, request);
      return msg;
    });
  });
