import type { Problem } from '../../src/common';
import { type RawSettings, variableIn } from '../../src/settings';
import { configControl, type Control, controlOf, FROM_VARIABLE } from './controls';
import { guardDoubleClicks } from './dom';
import { configNode } from './places';
import type { EditorNode } from './red';
import type { Findings } from './review';
import { showFindings, showRowsThatApply } from './rows';
import { SetupCard } from './setup/card';
import { setUpTabs } from './tabs';
import { textOf } from './values';

/** What one node type adds to the shared behaviour. */
export interface NodeForm {
  /** For a node without a name. */
  label(node: EditorNode): string;
  /** `raw` is the node's properties, or what its open form holds. */
  review(raw: RawSettings, node: EditorNode): Findings;
  /** Sets up what is special to this form, and returns what repaints it after each change. */
  open?(form: OpenForm): (raw: RawSettings) => void;
}

/** A node's form while it is on screen. */
export class OpenForm {
  readonly root: HTMLElement;
  /** Values for `when` conditions that are not this node's properties. */
  readonly facts: Record<string, string | undefined> = {};
  problems: Problem[] = [];

  private readonly controls = new Map<string, { control: Control; atFirst: string }>();
  private readonly paint?: (raw: RawSettings) => void;
  private readonly setup?: SetupCard;
  private readonly markTabs: (revealProblem: boolean) => void;
  /** The row that the user last changed, and the problems that there were before. */
  private changed?: { row: Element | null; before: Problem[] };

  constructor(
    readonly node: EditorNode,
    private readonly type: NodeForm,
  ) {
    this.root = [...document.querySelectorAll<HTMLElement>(`.max3109-form[data-type="${node.type}"]`)].slice(-1)[0];
    const isNew = !RED.nodes.node(node.id);
    for (const [name, definition] of Object.entries(node._def.defaults)) {
      // Node-RED gives a new config node only those defaults that are truthy.
      if (isNew) node[name] ??= structuredClone(definition.value);
      const field = this.field(name);
      if (!field) continue;
      const isConfig = definition.type && field instanceof HTMLSelectElement;
      this.bind(name, isConfig ? configControl(field, this.text) : controlOf(field, definition.missing, this.text));
      field.setAttribute('aria-describedby', this.find(`[data-row~="${name}"] > .max3109-notes`).id);
    }
    // A node from the palette is `changed` until its first deploy.
    this.setup = SetupCard.attach(this, isNew || node.changed === true);
    this.markTabs = setUpTabs(this.root);
    this.paint = type.open?.(this);
    // Before Node-RED's own handlers, which ask for the problems. Its lists fire only jQuery's events.
    for (const event of ['input', 'change'])
      this.root.addEventListener(event, ({ target }) => this.takeChange(target as Element), { capture: true });
    guardDoubleClicks(this.root);
    $(this.root).on('change', () => this.refresh());
    this.refresh();
    this.markTabs(true);
  }

  readonly text = (key: string, values?: Record<string, unknown>): string => this.node._(key, values);

  find<T extends HTMLElement = HTMLElement>(selector: string): T {
    const found = this.root.querySelector<T>(selector);
    if (!found) throw new Error(`The form of ${this.node.type} has no ${selector}.`);
    return found;
  }

  bind(name: string, control: Control): void {
    control.write(this.node[name]);
    this.controls.set(name, { control, atFirst: JSON.stringify(control.read()) });
  }

  /** What the node would hold if it were saved now. */
  raw(): RawSettings {
    const saved = Object.keys(this.node._def.defaults).map((name) => [name, this.node[name]] as const);
    return Object.fromEntries([...saved, ...this.changes()]);
  }

  set(values: RawSettings): void {
    for (const [name, value] of Object.entries(values)) this.controls.get(name)?.control.write(value);
    this.refresh();
    // Has Node-RED mark its fields again.
    $(this.field('name') ?? []).trigger('change');
  }

  refresh(): void {
    const raw = this.raw();
    const { problems: all, warnings } = this.type.review(raw, this.node);
    // The card is about to give the node its chip.
    const problems = all.filter(
      ({ code, setting }) => code !== 'MISSING' || setting !== 'chip' || !this.setup?.bus(raw),
    );
    this.problems = problems.map((problem) =>
      raw[problem.setting] === FROM_VARIABLE ? { ...problem, message: this.text('common.nameVariable') } : problem,
    );
    this.setup?.paint(raw);
    this.paint?.(raw);
    showRowsThatApply(this.root, (name, wanted) => {
      const value = name in this.facts ? this.facts[name] : this.controls.get(name)?.control.read();
      return value === undefined || variableIn(value) !== undefined || wanted.includes(textOf(value));
    });
    const { row, before = [] } = this.changed ?? {};
    const isCaused = ({ code, setting }: Problem) =>
      code !== 'MISSING' && !before.some((old) => old.code === code && old.setting === setting);
    showFindings(this.root, { problems: this.problems, warnings }, { row, problems: this.problems.filter(isCaused) });
    this.markTabs(false);
  }

  /**
   * Stores only what the user changed. Node-RED would store every field, so that a hand-written node changes by being
   * looked at, and it takes 0 and false for equal to an emptied field. It passes over a field that has no id.
   */
  save(): void {
    this.setup?.save(this.raw());
    const changes = this.changes();
    for (const [name, { type }] of Object.entries(this.node._def.defaults)) {
      // Node-RED keeps count of a config node's users, so that change is left to it.
      if (type && changes.has(name)) continue;
      if (changes.has(name)) this.node[name] = changes.get(name);
      this.field(name)?.removeAttribute('id');
    }
  }

  /** Node-RED sizes the tray by the form, then holds it to that width even in a window that is narrower. */
  allowNarrowTray(): void {
    this.root.classList.add('max3109-sized');
    this.root.closest<HTMLElement>('.red-ui-tray-body')?.style.removeProperty('min-width');
  }

  /** The bus of the chip that the node has, or that Done will give it. */
  bus(raw: RawSettings): RawSettings | undefined {
    return this.setup?.bus(raw) ?? configNode(configNode(raw.chip)?.bus);
  }

  private takeChange(control: Element): void {
    const row = control.closest('[data-row]');
    if (row !== this.changed?.row) this.changed = { row, before: this.problems };
    this.refresh();
  }

  private field(name: string): HTMLInputElement | HTMLSelectElement | null {
    return this.root.querySelector(`#node-${this.node._def.category === 'config' ? 'config-' : ''}input-${name}`);
  }

  private changes(): Map<string, unknown> {
    const changed = [...this.controls].filter(([, { control, atFirst }]) => JSON.stringify(control.read()) !== atFirst);
    return new Map(changed.map(([name, { control }]) => [name, control.read()]));
  }
}
