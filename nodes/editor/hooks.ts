/**
 * All that a node's own page carries. The forms' code comes once, with the bus node's page, and when a package is
 * installed its pages load in any order. So it is looked up at each call, not imported.
 */
import type { Forms } from './index';
import type { EditorNode, PropertyDefinition } from './red';

const forms = (): Forms | undefined => window.max3109Forms;

export const COLOR = '#b7d3c6';

/** The property that names a config node. */
export const uses = (type: string) => ({ uses: type });

/** Node-RED's `defaults`, from each property's value in a new node. */
export function properties(values: Record<string, string | number | boolean | never[] | { uses: string }>) {
  const define = (name: string, value: (typeof values)[string]): PropertyDefinition => {
    if (typeof value === 'object' && 'uses' in value) return { value: '', type: value.uses, required: true };
    return {
      value,
      // Node-RED takes a message for an answer only from a function of two parameters.
      validate(_value, _options) {
        return forms()?.validate(this, name) ?? true;
      },
    };
  };
  return Object.fromEntries(
    Object.entries({ name: '', ...values }).map(([name, value]) => [name, define(name, value)]),
  );
}

export function label(this: EditorNode): string {
  return forms()?.label(this) ?? this.type;
}

export function labelStyle(this: EditorNode): string {
  return this.name ? 'node_label_italic' : '';
}

export const text = (key: string) =>
  function (this: Pick<EditorNode, '_'>): string {
    return this._(key);
  };

export function prepare(this: EditorNode): void {
  forms()?.open(this);
}

export function save(this: EditorNode): boolean {
  return forms()?.save(this) ?? false;
}

export function close(this: Pick<EditorNode, 'id'>): void {
  forms()?.close(this.id);
}

export function resize(this: EditorNode): void {
  forms()?.resize(this);
}
