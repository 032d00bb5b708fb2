import type { Node, NodeAPI } from 'node-red';
import type { Pin } from '../../src/host';
import { type Count, PulseCounter } from '../../src/host/handles/counter';
import { onInput } from '../runtime/define';
import { report } from '../runtime/status';
import type { User } from '../runtime/user';

const KEY = 'count';

/** The name of a context store that outlasts Node-RED, or undefined for the default one. */
function lastingStore(RED: NodeAPI): string | undefined {
  const stores = (RED.settings as { contextStorage?: Record<string, string | { module?: unknown }> }).contextStorage;
  const lasts = ([, store]: [string, string | { module?: unknown }]) =>
    typeof store === 'object' && store.module !== 'memory';
  return Object.entries(stores ?? {}).find(lasts)?.[0];
}

function savedTotal(node: Node, store: string | undefined): Promise<number | undefined> {
  return new Promise((resolve) => {
    node.context().get(KEY, store, (error: Error | null, total: unknown) => {
      if (error) node.warn(`The saved count could not be read, so it starts at 0. ${error.message}`);
      resolve(typeof total === 'number' ? total : undefined);
    });
  });
}

/** The gpio-in node in its count mode. */
export function count(RED: NodeAPI, pin: Pin, user: User, topic: string): void {
  const { node } = user;
  const store = lastingStore(RED);
  const counter = user.declare({
    identity: [node.id, pin],
    open: () => new PulseCounter(pin, savedTotal(node, store)),
  });
  const refresh = user.follow(pin, () =>
    report(`${counter.total} pulses`, counter.swallowing && { kind: 'swallowing' }),
  );
  let saved = 0;
  const save = () => {
    if (counter.total === saved || !counter.resumed) return;
    node
      .context()
      .set(
        KEY,
        (saved = counter.total),
        store,
        (error) => error && node.warn(`The count could not be saved. ${error.message}`),
      );
  };
  const messageOf = ({ count, perSecond, gap }: Count) => ({ payload: { count, perSecond }, topic, gap });
  const condition = () => pin.ownFault && node.error(pin.ownFault.message);
  const warning = (text: string) => node.warn(text);
  condition();
  user.on(pin, { condition, warning, pulses: save });
  user.on(counter, {
    warning,
    count(count: Count) {
      refresh();
      user.send({ ...messageOf(count), timestamp: count.timestamp });
    },
  });
  user.onClose(save);
  onInput(node, async (msg) => {
    const now = await counter.read();
    return Object.assign(msg, messageOf(now), { timestamp: msg.timestamp ?? now.timestamp });
  });
}
