import type { Node, NodeAPI, NodeDef, NodeMessageInFlow } from 'node-red';
import type { RawSettings } from '../../src/settings';

export type Config = NodeDef & RawSettings;
export type Msg = NodeMessageInFlow & Record<string, unknown>;

type Handler = (msg: Msg) => Promise<Msg | void>;

const closedNodes = new WeakSet<Node>();
const handlers = new WeakMap<Node, Handler>();

export const isClosed = (node: Node): boolean => closedNodes.has(node);

/** Registers a node type whose instances are set up by `create`. */
export function defineNode(RED: NodeAPI, type: string, create: (node: Node, config: Config) => void): void {
  RED.nodes.registerType(type, function (this: Node, config: NodeDef) {
    RED.nodes.createNode(this, config);
    this.on('close', () => void closedNodes.add(this));
    create(this, config as Config);
  });
}

/** Ends every input in one `done()` or `done(error)`. What `handle` resolves with is sent on. A later call replaces it. */
export function onInput(node: Node, handle: Handler): void {
  const listening = handlers.has(node);
  handlers.set(node, handle);
  if (listening) return;
  const failed = warnAfterClose(node);
  node.on('input', (msg, send, done) => {
    const run = async () => {
      const output = await handlers.get(node)?.(msg);
      if (output) send(output);
    };
    run().then(
      () => done(),
      (error: Error) => {
        failed(error);
        done(error);
      },
    );
  });
}

/** In a deploy Node-RED hands an error to a Catch node that has stopped, and logs nothing. So those get a warning. */
function warnAfterClose(node: Node): (error: Error) => void {
  let count = 0;
  return ({ message }) => {
    if (!isClosed(node) || count++ > 0) return;
    setImmediate(() => {
      node.warn(`${count} ${count === 1 ? 'message' : 'messages'} failed while this node was stopping: ${message}`);
      count = 0;
    });
  };
}

/** Node-RED waits for a close handler only if it takes a callback. */
export function onClose(node: Node, close: () => Promise<unknown> | void): void {
  node.on('close', (done: () => void) => {
    const run = async () => close();
    run()
      .catch((error: unknown) => node.error(error))
      .finally(done);
  });
}
