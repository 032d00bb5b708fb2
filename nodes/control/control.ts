import type { NodeAPI } from 'node-red';
import { onInput } from '../runtime/define';
import { report } from '../runtime/status';
import { defineUser } from '../runtime/user';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-control', 'port', (port, user) => {
    const refresh = user.follow(port, () => {
      const { baud, dataBits, parity, stopBits, sleep } = port.config;
      return report(`${baud},${dataBits},${parity[0].toUpperCase()},${stopBits}${sleep ? ' asleep' : ''}`);
    });
    port.on('setting', refresh);
    user.onClose(() => void port.off('setting', refresh));

    onInput(user.node, async (msg) => {
      // The serial node takes flush beside the payload.
      const asked = typeof msg.payload === 'object' ? msg.payload : undefined;
      const settings = await port.control(msg.flush === true ? { ...asked, flush: true } : asked);
      // The same again under the serial control node's names.
      const { baud: serialbaud, dataBits: databits, stopBits: stopbits } = settings;
      const serial = { serialport: port.name, serialbaud, databits, stopbits, dtr: 'none', dsr: 'none' };
      return Object.assign(msg, { payload: { ...settings, ...serial }, port: port.name });
    });
  });
