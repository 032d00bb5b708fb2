import type { Node, NodeAPI, NodeDef, NodeMessageInFlow } from 'node-red';
import type { RawSettings } from '../../src/settings';

export type Config = NodeDef & RawSettings;
export type Msg = NodeMessageInFlow & Record<string, unknown>;

/** Registers a node type whose instances are set up by `create`. */
export function defineNode(RED: NodeAPI, type: string, create: (node: Node, config: Config) => void): void {
  RED.nodes.registerType(type, function (this: Node, config: NodeDef) {
    RED.nodes.createNode(this, config);
    create(this, config as Config);
  });
}

/** Ends every input in one `done()` or `done(error)`. What `handle` resolves with is sent on. */
export function onInput(node: Node, handle: (msg: Msg) => Promise<Msg | void>): void {
  const failed = warnAfterClose(node);
  node.on('input', (msg, send, done) => {
    const run = async () => {
      const output = await handle(msg);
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
  let closed = false;
  let count = 0;
  node.on('close', () => (closed = true));
  return ({ message }) => {
    if (!closed || count++ > 0) return;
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
