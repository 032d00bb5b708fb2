import type { Node, NodeAPI, NodeDef, NodeMessageInFlow } from 'node-red';
import type { RawSettings } from '../../src/chip';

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
  node.on('input', (msg, send, done) => {
    const run = async () => {
      const output = await handle(msg as Msg);
      if (output) send(output);
    };
    run().then(() => done(), done);
  });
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
