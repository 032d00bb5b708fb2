/** Adds nodes as Node-RED's own dialogs do, with a way back for Undo. */
import type { RawSettings } from '../../src/settings';
import type { EditorNode, HistoryEvent } from './red';

export function addNode(type: string, properties: RawSettings): EditorNode {
  const definition = RED.nodes.getType(type);
  const defaults = Object.entries(definition.defaults).map(([name, { value }]) => [name, structuredClone(value)]);
  const { category, inputs, outputs, label } = definition;
  const node = RED.nodes.add({
    ...(Object.fromEntries(defaults) as RawSettings),
    ...(category === 'config' ? { users: [], label } : { inputs, outputs, moved: true }),
    ...properties,
    id: RED.nodes.id(),
    type,
    _def: definition,
    changed: true,
  });
  RED.editor.validateNode(node);
  return node;
}

/**
 * Makes these nodes part of the step that Node-RED is about to record for the dialog being saved, so that one Undo takes
 * back both. A config node's dialog has no way to be handed more history.
 */
export function undoWithThisDialog(added: EditorNode[]): void {
  const dirty = RED.nodes.dirty();
  const before = RED.history.peek();
  // One event each: Redo must add a node after the one that it uses.
  const events: HistoryEvent[] = added.map(({ id }) => ({ t: 'add', nodes: [id], dirty }));
  queueMicrotask(() => {
    const step = RED.history.peek();
    if (!step || step === before) return RED.history.push({ t: 'multi', events, dirty });
    Object.assign(step, { t: 'multi', events: [...events, { ...step }], dirty });
  });
}
