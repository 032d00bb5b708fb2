import type { NodeAPI } from 'node-red';
import { parseOutput } from '../../src/host/settings';
import { onInput } from '../runtime/define';
import { showPin } from '../runtime/pin-user';
import { accept } from '../runtime/settings';
import { defineUser } from '../runtime/user';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-gpio-out', 'chip', (chip, user) => {
    const settings = accept(user.node, parseOutput(user.config));
    const pin = user.declare({ identity: [chip, settings.pin], settings, open: () => chip.openPin(settings) });
    showPin(pin, user);
    onInput(user.node, async (msg) => void (await pin.write(msg.payload)));
  });
