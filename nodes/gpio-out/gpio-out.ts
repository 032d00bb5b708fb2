import type { NodeAPI } from 'node-red';
import { parseOutput } from '../../src/settings';
import { onInput } from '../runtime/define';
import { usePin } from '../runtime/pin-user';
import { accept } from '../runtime/settings';
import { defineUser } from '../runtime/user';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-gpio-out', 'chip', (chip, user) => {
    const pin = usePin(chip, user, accept(user.node, parseOutput(user.config)));
    onInput(user.node, async (msg) => void (await pin.write(msg.payload)));
  });
