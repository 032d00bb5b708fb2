import type { NodeAPI } from 'node-red';
import { parseInput } from '../../src/host/settings';
import { onInput } from '../runtime/define';
import { showPin } from '../runtime/pin-user';
import { accept } from '../runtime/settings';
import { defineUser } from '../runtime/user';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-gpio-in', 'chip', (chip, user) => {
    const settings = accept(user.node, parseInput(user.config));
    const pin = user.declare({ identity: [chip, settings.pin], settings, open: () => chip.openPin(settings) });
    showPin(pin, user);
    const topic = `gpio/${settings.pin}`;
    let initialDue = settings.readInitial;
    const sendInitial = () => {
      if (pin.condition.state !== 'ready' || !initialDue) return;
      initialDue = false;
      user.node.send({ payload: pin.level, topic });
    };
    user.on(pin, { change: (payload: number) => user.send({ payload, topic }), condition: sendInitial });
    user.whenStarted(sendInitial);
    onInput(user.node, async (msg) => Object.assign(msg, { payload: await pin.read(), topic }));
  });
