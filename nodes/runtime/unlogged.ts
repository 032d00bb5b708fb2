import type { Node } from 'node-red';

interface InFlow {
  _flow?: { handleError?(node: Node, error: unknown, msg: object): boolean };
}

/**
 * Node-RED logs each error that no Catch node takes, and has no public way to reach Catch nodes alone. The errors that
 * are given to the returned function do that. Should its flows lose `handleError`, they are logged as any other.
 */
export function unlogged(node: Node): (error: Error) => void {
  const quiet = new WeakSet<object>();
  const report = node.error.bind(node);
  node.error = (error: object, msg) => {
    const flow = (node as InFlow)._flow;
    if (msg && quiet.has(error) && flow?.handleError) flow.handleError(node, error, msg);
    else report(error, msg);
  };
  return (error) => void quiet.add(error);
}
