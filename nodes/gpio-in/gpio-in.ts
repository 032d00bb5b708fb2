import type { NodeAPI } from 'node-red';
import { parseInput } from '../../src/host/settings';
import { onInput } from '../runtime/define';
import { showPin } from '../runtime/pin-user';
import { accept } from '../runtime/settings';
import { defineUser } from '../runtime/user';
import { count } from './count';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-gpio-in', 'chip', (chip, user) => {
    const settings = accept(user.node, parseInput(user.config));
    const pin = user.declare({ identity: [chip, settings.pin], settings, open: () => chip.openPin(settings) });
    const topic = `gpio/${settings.pin}`;
    if (settings.count) return count(RED, pin, user, topic);
    showPin(pin, user);
    let initialDue = settings.readInitial;
    const sendInitial = () => {
      if (pin.condition.state !== 'ready' || !initialDue) return;
      initialDue = false;
      user.node.send({ payload: pin.level, topic, timestamp: Date.now() });
    };
    user.on(pin, {
      change: (payload: number, timestamp: number) => user.send({ payload, topic, timestamp }),
      condition: sendInitial,
    });
    user.whenStarted(sendInitial);
    onInput(user.node, async (msg) =>
      Object.assign(msg, { payload: await pin.read(), topic, timestamp: msg.timestamp ?? Date.now() }),
    );
  });
