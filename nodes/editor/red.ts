/** The part of Node-RED's editor API that the forms use. */

export interface PropertyDefinition {
  /** In a new node. */
  value: unknown;
  /** What an absent or empty property stands for. Ours, not Node-RED's. */
  missing?: unknown;
  /** The type of the config node that it names. */
  type?: string;
  required?: boolean;
  validate?(this: EditorNode, value: unknown, options: unknown): boolean | string;
}

export interface EditorNode {
  id: string;
  type: string;
  /** The flow or subflow that holds it. */
  z?: string;
  /** Disabled. */
  d?: boolean;
  /** Of a config node. */
  users?: EditorNode[];
  valid?: boolean;
  _def: { category: string; defaults: Record<string, PropertyDefinition> };
  _(key: string, values?: Record<string, unknown>): string;
  [property: string]: unknown;
}

export interface NodeDefinition {
  category: string;
  defaults: Record<string, PropertyDefinition>;
  icon: string;
  color?: string;
  align?: 'right';
  inputs?: number;
  outputs?: number;
  paletteLabel?(this: Pick<EditorNode, '_'>): string;
  inputLabels?(this: EditorNode): string;
  outputLabels?(this: EditorNode, index: number): string;
  label: (this: EditorNode) => string;
  labelStyle?(this: EditorNode): string;
  oneditprepare(this: EditorNode): void;
  oneditsave(this: EditorNode): boolean;
  oneditcancel(this: Pick<EditorNode, 'id'>): void;
  oneditdelete(this: EditorNode): void;
  oneditresize(this: EditorNode): void;
}

/** A step that Undo takes back. */
export interface HistoryEvent {
  t: string;
  dirty?: boolean;
  nodes?: string[];
  events?: HistoryEvent[];
  /** Of an edit: the node, the values that it had, and whether it counted as changed. */
  node?: EditorNode;
  changes?: Record<string, unknown>;
  changed?: boolean;
}

declare global {
  const RED: {
    nodes: {
      registerType(type: string, definition: NodeDefinition): void;
      getType(type: string): NodeDefinition & Pick<EditorNode, '_'>;
      id(): string;
      add(node: Record<string, unknown>): EditorNode;
      dirty(isDirty?: boolean): boolean;
      node(id: string): EditorNode | null | undefined;
      workspace(id: string): { disabled?: boolean } | undefined;
      subflow(id: string): { instances?: EditorNode[] } | undefined;
      filterNodes(filter: { z: string }): EditorNode[];
      eachNode(visit: (node: EditorNode) => void): void;
      eachConfig(visit: (node: EditorNode) => void): void;
    };
    history: { push(event: HistoryEvent): void; peek(): HistoryEvent | undefined };
    workspaces: { active(): string; isLocked(id: string): boolean };
    editor: { validateNode(node: EditorNode): boolean };
    events: {
      on(event: string, listener: (subject: { type?: string }) => void): void;
      emit(event: string, subject: unknown): void;
    };
    view: { redraw(nodesChanged?: boolean): void; reveal(id: string): void; scale(): number };
    sidebar: {
      config: { refresh(): void };
      addTab(tab: { id: string; content: HTMLElement; [option: string]: unknown }): void;
      removeTab(id: string): void;
      show(id: string): void;
    };
    plugins: {
      registerPlugin(id: string, definition: { onadd(this: Pick<EditorNode, '_'>): void; onremove(): void }): void;
    };
    actions: { add(name: string, run: () => void): void; remove(name: string): void };
    notify(message: string, options: { type: 'warning'; timeout: number }): void;
    user: { hasPermission(permission: string): boolean };
  };
}
