import type { EventEmitter } from 'node:events';

/** Adds listeners to something that outlives a node. Returns a function that takes them off. */
export function listen(source: object, listeners: Record<string, (...args: never[]) => unknown>): () => void {
  const emitter = source as EventEmitter;
  const entries = Object.entries(listeners as Record<string, () => void>);
  for (const [name, listener] of entries) emitter.on(name, listener);
  return () => {
    for (const [name, listener] of entries) emitter.off(name, listener);
  };
}
