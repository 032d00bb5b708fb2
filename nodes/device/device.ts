import type { NodeAPI } from 'node-red';
import { logOnce, RECURRING } from '../../src/common';
import { Devices, parseDevices } from '../../src/modbus/device';
import { isRecord } from '../../src/modbus/map/value';
import { ModbusError } from '../../src/modbus/master';
import type { DeviceValues, MqttMessage } from '../../src/modbus/types';
import { type Msg, onInput } from '../runtime/define';
import { accept, configNode } from '../runtime/settings';
import { report } from '../runtime/status';
import { defineUser } from '../runtime/user';

interface Status {
  fill?: unknown;
  source?: { type?: unknown };
}

/** From a Status node. */
const isStatus = (msg: Msg): msg is Msg & { status: Status } => isRecord(msg.status) && msg.payload === undefined;
const isConnection = ({ fill, source }: Status) => fill === 'green' && !String(source?.type).startsWith('max3109');

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-device', 'port', (port, user) => {
    const { node, config } = user;
    const setup = accept(node, parseDevices(config, configNode(RED, node, 'map', config.map).settings()));
    const devices = user.declare({
      identity: [node.id, port],
      settings: setup,
      open: (signal) => new Devices(port, setup, signal),
    });

    Object.assign(node, { devices });

    user.line().hasMap(setup.map, (unit) => setup.settings.units.some(({ id }) => id === unit));

    const refresh = user.follow(port, () => {
      const { online, total, unread, overloadPercent, failedPercent } = devices.summary;
      return report(
        `${online} of ${total} online`,
        devices.failedWrite && { ...devices.failedWrite, kind: 'writeFailed' },
        overloadPercent > 0 && { kind: 'overloaded', percent: overloadPercent },
        failedPercent > 0 && { kind: 'pollsFail', percent: failedPercent },
        online < total && { kind: 'offline' },
        unread > 0 && { kind: 'unread', fields: unread },
      );
    });
    user.on(devices, {
      status: refresh,
      warning: logOnce((message) => node.warn(message), RECURRING),
      values: (values: DeviceValues) => user.send([{ ...values }, null, null]),
      online: (topic: string, online: boolean) =>
        user.send([null, { topic, payload: online ? 'online' : 'offline', timestamp: Date.now() }, null]),
      publish: (message: MqttMessage) => user.send([null, null, { ...message }]),
    });
    user.whenStarted(() => devices.mqtt.publishAll());

    onInput(node, async (msg) => {
      if (msg.simulate !== undefined) return devices.simulate(msg.topic, msg.simulate);
      try {
        if (!isStatus(msg)) await devices.receive(msg);
        else if (isConnection(msg.status)) devices.mqtt.connected();
      } catch (error) {
        if (error instanceof ModbusError) msg.modbus = error.modbus;
        throw error;
      }
    });
  });
