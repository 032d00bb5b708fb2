/**
 * All that a node's own page carries. The forms' code comes once, with the bus node's page, and when a package is
 * installed its pages load in any order. So it is looked up at each call, not imported.
 */
import type { Forms } from './index';
import type { EditorNode, PropertyDefinition } from './red';

const forms = (): Forms | undefined => window.max3109Forms;

export const COLOR = '#b7d3c6';

type Value = string | number | boolean | never[];
type Property = Value | { uses: string; required: boolean } | { value: Value; missing: Value };

/** The property that names a config node. */
export const uses = (type: string) => ({ uses: type, required: true });

/** The same, where the node can do without. */
export const mayUse = (type: string) => ({ uses: type, required: false });

/**
 * A default that only new nodes get. `missing` is what the runtime takes for a property that is absent or empty, which
 * is how flows saved before it existed behave. The form shows that for such a node, and saves nothing unless it is changed.
 */
export const forNewNodes = (value: Value, { missing }: { missing: Value }) => ({ value, missing });

/** Node-RED's `defaults`, from each property's value in a new node. */
export function properties(values: Record<string, Property>) {
  const define = (name: string, property: Property): PropertyDefinition => {
    if (typeof property === 'object' && 'uses' in property) {
      return { value: '', type: property.uses, required: property.required };
    }
    return {
      ...(typeof property === 'object' && 'missing' in property ? property : { value: property, missing: property }),
      // Node-RED takes a message for an answer only from a function of two parameters.
      validate(_value, _options) {
        return forms()?.validate(this, name) ?? true;
      },
    };
  };
  return Object.fromEntries(
    Object.entries({ name: '', ...values }).map(([name, property]) => [name, define(name, property)]),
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
