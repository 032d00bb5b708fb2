import type { NodeAPI } from 'node-red';
import { parseStatus } from '../../src/host/settings';
import type { Chip, PortEvent } from '../../src/host';
import { onInput } from '../runtime/define';
import { accept, configNode } from '../runtime/settings';
import { report } from '../runtime/status';
import { defineUser, type User } from '../runtime/user';

function watch(chip: Chip, user: User): void {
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
}

export = (RED: NodeAPI): void =>
  // A serial port has no chip node, so it is named by its UART.
  defineUser(RED, 'max3109-status', 'chip', watch, (user) => {
    const { node, config, signal } = user;
    if (!config.port) return void configNode(RED, node, 'chip', config.chip);
    const uart = configNode(RED, node, 'port', config.port);
    // A serial port is open only with its UART, and the report must be true of that.
    uart.shared.acquire(signal);
    watch(uart.parent().acquire(signal), user);
  });
