/**
 * All that a node's own page carries. The forms' code comes once, with the bus node's page, and when a package is
 * installed its pages load in any order. So it is looked up at each call, not imported.
 */
import type { Forms } from './index';
import type { EditorNode, NodeDefinition, PropertyDefinition } from './red';

const forms = (): Forms | undefined => window.max3109Forms;

const text = (key: string) =>
  function (this: Pick<EditorNode, '_'>): string {
    return this._(key);
  };

function outputLabel(this: Pick<EditorNode, '_'>, index: number): string {
  return this._(`outputs.${index}`);
}

const validated = (name: string, property: PropertyDefinition): PropertyDefinition => ({
  ...property,
  // Node-RED takes a message for an answer only from a function of two parameters.
  validate(_value, _options) {
    return forms()?.validate(this, name) ?? true;
  },
});

export function definitionOf(
  type: string,
  { inputs, outputs, defaults }: Pick<NodeDefinition, 'inputs' | 'outputs' | 'defaults'>,
): NodeDefinition {
  const common: NodeDefinition = {
    category: 'config',
    icon: `${type}.svg`,
    defaults: Object.fromEntries(
      Object.entries(defaults).map(([name, property]) => [name, property.type ? property : validated(name, property)]),
    ),
    label() {
      return forms()?.label(this) ?? this.type;
    },
    oneditprepare() {
      forms()?.open(this);
    },
    oneditsave() {
      return forms()?.save(this) ?? false;
    },
    oneditcancel() {
      forms()?.close(this.id);
    },
    oneditdelete() {
      forms()?.close(this.id);
    },
    oneditresize() {
      forms()?.resize(this);
    },
  };
  if (inputs === undefined) return common;
  return {
    ...common,
    category: 'MAX3109',
    color: '#b7d3c6',
    inputs,
    outputs,
    paletteLabel: text('palette'),
    ...(inputs > 0 && { inputLabels: text('input') }),
    ...(outputs ? { outputLabels: text('output') } : { align: 'right' }),
    ...(Number(outputs) > 1 && { outputLabels: outputLabel }),
    labelStyle() {
      return this.name ? 'node_label_italic' : '';
    },
  };
}
