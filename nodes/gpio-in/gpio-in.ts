import type { NodeAPI } from 'node-red';
import { parseInput } from '../../src/settings';
import { onInput } from '../runtime/define';
import { usePin } from '../runtime/pin-user';
import { accept } from '../runtime/settings';
import { defineUser } from '../runtime/user';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-gpio-in', 'chip', (chip, user) => {
    const settings = accept(user.node, parseInput(user.config));
    const pin = usePin(chip, user, settings);
    const topic = `gpio/${settings.pin}`;
    let initialDue = settings.readInitial;
    pin.on('change', (payload) => user.node.send({ payload, topic }));
    pin.on('condition', ({ state }) => {
      if (state !== 'ready' || !initialDue) return;
      initialDue = false;
      user.node.send({ payload: pin.level, topic });
    });
    onInput(user.node, async (msg) => Object.assign(msg, { payload: await pin.read(), topic }));
  });
