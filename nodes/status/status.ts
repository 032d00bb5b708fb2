import type { NodeAPI } from 'node-red';
import { parseStatus } from '../../src/host/settings';
import type { PortEvent } from '../../src/host';
import { onInput } from '../runtime/define';
import { accept } from '../runtime/settings';
import { report } from '../runtime/status';
import { defineUser } from '../runtime/user';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-status', 'chip', (chip, user) => {
    const { node } = user;
    const { intervalMs, events } = accept(node, parseStatus(user.config));

    let timer: NodeJS.Timeout | undefined;
    let open = true;
    // The next is timed from the end of the last, so that they cannot pile up.
    const tick = async () => {
      const payload = await chip.report();
      if (!open) return;
      node.send({ topic: 'status', payload });
      timer = setTimeout(() => void tick(), intervalMs);
    };
    if (intervalMs) timer = setTimeout(() => void tick(), intervalMs);

    const onCondition = ({ state }: { state: string }) => {
      const { error } = chip.lastReport();
      // The ports' news comes in the same batch, just after the chip's.
      queueMicrotask(() => node.send({ topic: 'status', payload: { ...chip.lastReport(), state, error } }));
    };
    const onEvent = ({ topic, ...payload }: PortEvent) => node.send({ topic, payload });
    chip.on('condition', onCondition);
    user.whenStarted(() => chip.condition.state !== 'starting' && onCondition(chip.condition));
    if (events) chip.on('event', onEvent);
    user.follow(chip, () => report('ready'));
    user.onClose(() => {
      open = false;
      clearTimeout(timer);
      chip.off('condition', onCondition).off('event', onEvent);
    });
    onInput(node, async (msg) => Object.assign(msg, { topic: msg.topic ?? 'status', payload: await chip.report() }));
  });
