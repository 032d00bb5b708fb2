import type { NodeAPI } from 'node-red';
import { ModbusError, ModbusMaster, ModbusPoller } from '../../src/modbus/master';
import type { ModbusResult } from '../../src/modbus/types';
import { parseModbusNode, requestFor } from '../../src/settings/modbus/node';
import { type Msg, onInput } from '../runtime/define';
import { accept, mapOf } from '../runtime/settings';
import { CONNECTED, failing } from '../runtime/status';
import { defineUser } from '../runtime/user';

/** Failures that say something about the unit or the line, and so show as the status until the next answer. */
const SHOWN: Record<string, string> = {
  TIMEOUT: 'timeout',
  CRC: 'bad reply',
  EXCEPTION: 'exception',
  BUSY: 'queue full',
};

/** A `partial` request of which no read got any answer. */
const isSilent = ({ reads, errors }: ModbusResult['modbus']) =>
  reads?.length === 0 && errors?.every(({ code }) => code === 'TIMEOUT');

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-modbus', 'port', (port, user) => {
    const { node } = user;
    const checked = parseModbusNode(user.config, mapOf(RED, node, user.config.map));
    const settings = accept(node, checked);
    // The master checks the form's request again at each use.
    const said = checked.ok ? checked.warnings.map(({ message }) => message) : [];
    const master = new ModbusMaster(port, (message) => said.includes(message) || node.warn(message));
    let trouble: string | undefined;
    const refresh = user.follow(port, () => (trouble ? failing(trouble) : CONNECTED));

    async function ask(msg: Partial<Msg>, request: Parameters<ModbusMaster['request']>[0], signal?: AbortSignal) {
      try {
        const result = await master.request(request, { signal });
        // An earlier read's units must not pass for this one's.
        if (result.modbus.reads && msg.modbus) delete msg.units;
        Object.assign(msg, result, { port: port.name });
        trouble = SHOWN[result.modbus.errors?.[0]?.code ?? ''];
        return result;
      } catch (error) {
        if (error instanceof ModbusError) {
          msg.modbus = error.modbus;
          trouble = SHOWN[error.code] ?? trouble;
        }
        throw error;
      } finally {
        refresh();
      }
    }

    const poller = settings.pollMs
      ? new ModbusPoller({
          intervalMs: settings.pollMs,
          async poll(signal) {
            const msg = {};
            const { modbus } = await ask(msg, settings.request, signal);
            if (!signal.aborted) node.send(msg);
            return isSilent(modbus) ? 'silent' : undefined;
          },
          onError: (error) => node.error(error, { modbus: (error as ModbusError).modbus, port: port.name }),
        })
      : undefined;
    // A port that is down has said why, once. Polling it would say so again at every beat.
    const pollWhileReady = () => {
      if (port.condition.state === 'ready') return poller?.start();
      poller?.stop();
      trouble = undefined;
    };
    port.on('condition', pollWhileReady);
    pollWhileReady();
    user.onClose(() => {
      port.off('condition', pollWhileReady);
      poller?.stop();
    });

    onInput(node, async (msg) => {
      const request = requestFor(settings, msg.payload);
      const { modbus } = await ask(msg, request, user.signal);
      if (!isSilent(modbus)) poller?.answered();
      return msg;
    });
  });
