import type { EditorNode } from './red';
import { countRoutes } from './references';

/**
 * A node's validity depends on its neighbours on the chip, and Node-RED checks only the node that was edited.
 * Returns a way to ask for a check.
 */
export function revalidateOnChange(typesInOrder: string[], isBeingEdited: (id: string) => boolean): () => void {
  let timer: number | undefined;

  function revalidate(): void {
    countRoutes();
    const nodes: EditorNode[] = [];
    const collect = (node: EditorNode) => {
      if (typesInOrder.includes(node.type) && !isBeingEdited(node.id)) nodes.push(node);
    };
    RED.nodes.eachConfig(collect);
    RED.nodes.eachNode(collect);
    nodes.sort((a, b) => typesInOrder.indexOf(a.type) - typesInOrder.indexOf(b.type));
    const changed = nodes.filter((node) => node.valid !== RED.editor.validateNode(node));
    if (changed.length === 0) return;
    RED.view.redraw();
    RED.sidebar.config.refresh();
  }

  function schedule(): void {
    window.clearTimeout(timer);
    timer = window.setTimeout(revalidate);
  }

  RED.events.on('flows:change', schedule);
  for (const event of ['nodes:add', 'nodes:change', 'nodes:remove']) {
    RED.events.on(event, ({ type = '' }) => {
      if (typesInOrder.includes(type) || type.startsWith('subflow:')) schedule();
    });
  }
  return schedule;
}
