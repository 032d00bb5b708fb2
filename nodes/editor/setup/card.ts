/** First bytes in one dialog: a node without a port or chip offers to make one. Nothing is made before Done. */
import { hasPath } from '../../../src/host/settings';
import type { RawSettings } from '../../../src/settings';
import { checkWiring } from '../check-wiring';
import { undoWithThisDialog } from '../create';
import { serialOffers, showDevices } from '../device-list';
import { button, element, fill, icon, note } from '../dom';
import { askHost } from '../host';
import type { OpenForm } from '../open-form';
import type { EditorNode } from '../red';
import { textOf } from '../values';
import { chipRows, type Field, option, textFrom, uartRows } from './fields';
import { type Answers, carryOut, makePlan, NEW_KINDS, type Plan, reviewPlan, SERIAL } from './plan';
import { chipsInReach, inReach, likelyChip, speaksModbus, uartNodes } from './suggest';

/** What a preset decides, so that choosing one drops the user's earlier answers to them. */
const LINE = ['baud', 'dataBits', 'parity', 'stopBits', 'rs485'];

const labelOf = (node: EditorNode) => RED.nodes.getType(node.type).label.call(node);

export class SetupCard {
  private readonly root: HTMLElement;
  private readonly offer = element('input', { type: 'checkbox', id: 'max3109-setup' });
  private readonly body = element('div');
  private readonly strays = element('div', { 'data-strays-of-card': '', 'aria-live': 'polite' });
  private readonly summary = element('div', { role: 'status' });
  private readonly checked = element('div', { role: 'status' });
  private readonly given: Answers;
  private checkedFor = '';

  /** For a node that has a `port` or a `chip`. `isNew` nodes take the offer unless the user declines. */
  static attach(form: OpenForm, isNew: boolean): SetupCard | undefined {
    const { defaults } = form.node._def;
    const property = Object.keys(defaults).find((name) => name === 'port' || name === 'chip');
    const list = form.root.querySelector<HTMLSelectElement>(`[data-row~="${property}"] select`);
    return property && defaults[property].type && list ? new SetupCard(form, property, list, isNew) : undefined;
  }

  private constructor(
    private readonly form: OpenForm,
    private readonly property: 'port' | 'chip',
    private readonly list: HTMLSelectElement,
    isNew: boolean,
  ) {
    const { text } = form;
    const needsUart = property === 'port';
    const check = button(() => void this.check(), {}, icon('search'), ` ${textFrom('chip', 'field.detect.label')}`);
    this.body.append(...chipRows(text, check), ...(needsUart ? uartRows(text) : []), this.strays, this.summary);
    check.parentElement?.after(this.checked);
    this.root = element(
      'div',
      { class: 'max3109-card max3109-setup' },
      element('label', { class: 'max3109-check' }, this.offer, element('b', {}, text(`common.setup.${property}`))),
      this.body,
    );
    list.closest('[data-row]')?.after(this.root);

    // A node that needs only a chip has the chips that exist in its own list.
    const chips = needsUart ? chipsInReach() : [];
    this.field('where').append(
      ...chips.map((chip) => option(chip.id, labelOf(chip))),
      ...[...NEW_KINDS, ...(needsUart ? [SERIAL] : [])].map((kind) => option(kind, text(`common.setup.new.${kind}`))),
    );
    const likely = likelyChip();
    this.given = { where: (needsUart && likely?.id) || 'simulator' };
    this.offer.checked = isNew && !this.hasPlace(form.node);
    if (this.offer.checked && !needsUart && likely) list.value = likely.id;
    // Ahead of the form's own handler, which repaints.
    form.root.addEventListener('input', ({ target }) => this.take(target as HTMLElement), { capture: true });
  }

  paint(raw: RawSettings): void {
    this.root.hidden = this.hasPlace(raw);
    this.body.hidden = !this.offer.checked;
    this.form.root.classList.toggle('max3109-setting-up', this.isTaken(raw));
    if (!this.isTaken(raw)) return;
    const plan = this.plan(raw);
    this.showAnswers(plan);
    this.showFindings(plan);
    this.showSummary(plan);
    if (this.checkedFor !== JSON.stringify([plan.bus.raw, plan.chip.raw])) fill(this.checked);
  }

  /** Makes what is missing, and chooses it in the node's list, from where Node-RED saves it. */
  save(raw: RawSettings): void {
    if (!this.isTaken(raw)) return;
    const { result, added } = carryOut(this.plan(raw));
    if (added.length > 0) undoWithThisDialog(added);
    this.list.append(option(result.id, ''));
    this.list.value = result.id;
  }

  bus(raw: RawSettings): RawSettings | undefined {
    return this.isTaken(raw) ? this.plan(raw).bus.raw : undefined;
  }

  private isTaken = (raw: RawSettings): boolean => this.offer.checked && !this.hasPlace(raw);

  /** A status node can do with a UART in place of a chip, and a UART with a serial port. */
  private hasPlace = (raw: RawSettings): boolean =>
    Boolean(raw.port) || (this.property === 'chip' && (Boolean(raw.chip) || hasPath(raw)));

  private plan(raw: RawSettings): Plan {
    const { type } = this.form.node;
    return makePlan(
      { type, modbus: speaksModbus(type, raw), hasMap: Boolean(raw.map), needsUart: this.property === 'port' },
      this.given,
    );
  }

  private field = (name: string): Field => this.form.find<Field>(`[data-answer="${name}"]`);

  private take(target: HTMLElement): void {
    const name = target.dataset.answer;
    if (!name) return;
    const field = target as HTMLInputElement;
    this.given[name] = field.type === 'checkbox' ? field.checked : field.value;
    const outdated = { preset: LINE, where: ['uart', 'busNumber'] }[name] ?? [];
    if (name === 'where' && field.value === SERIAL) void askHost().then(() => this.form.refresh());
    for (const other of outdated) delete this.given[other];
  }

  private showAnswers({ answers, chip, uart }: Plan): void {
    const hardware = answers.where === 'spi' || answers.where === 'i2c';
    const parts = ['always', answers.where, hardware && 'hardware', hardware && !chip.existing && 'clock'];
    if (answers.where !== SERIAL) parts.push('chip');
    if (!uart?.existing) parts.push('line');
    for (const row of this.body.querySelectorAll<HTMLElement>('[data-part]'))
      row.hidden = !parts.includes(row.dataset.part);

    for (const field of this.body.querySelectorAll<HTMLInputElement>('[data-answer]')) {
      const name = field.dataset.answer ?? '';
      if (name in this.given && field.type === 'text') continue;
      if (field.type === 'checkbox') field.checked = answers[name] === true;
      else field.value = textOf(answers[name]);
    }
    if (!uart) return;
    showDevices(this.form, 'setupPath', serialOffers(answers.path), textFrom('uart', 'noPorts'), (path) => {
      this.given.path = this.field('path').value = String(path);
      this.form.refresh();
    });
    this.field('uart')
      .querySelectorAll('option')
      .forEach((choice, index) => {
        const nodes = uartNodes(chip.existing, index);
        const state = nodes.length === 0 ? 'free' : nodes.some(inReach) ? 'shared' : 'taken';
        fill(choice, this.form.text(`common.setup.uart.${state}`, { uart: index }));
      });
  }

  private showFindings(plan: Plan): void {
    const { problems, warnings } = reviewPlan(plan, (uart) => this.form.text('common.setup.elsewhere', { uart }));
    let left = [
      ...problems.map((problem) => ({ ...problem, kind: 'problem' as const })),
      ...warnings.map((warning) => ({ ...warning, kind: 'warning' as const })),
    ];
    for (const row of this.body.querySelectorAll('[data-part]:not([hidden])')) {
      const fields = [...row.querySelectorAll<HTMLElement>('[data-answer]')];
      const isHere = ({ setting }: { setting: string }) => fields.some(({ dataset }) => dataset.answer === setting);
      const notes = left.filter(isHere).map(({ kind, message }) => note(kind, message));
      left = left.filter((finding) => !isHere(finding));
      const { preset } = plan.answers;
      if (preset && isHere({ setting: 'preset' }))
        notes.push(note('info', textFrom('uart', `preset.${textOf(preset)}.note`)));
      fill(row.querySelector('[data-notes]') ?? row, ...notes);
      for (const field of fields) {
        field.setAttribute('aria-invalid', String(problems.some(({ setting }) => setting === field.dataset.answer)));
      }
    }
    // A preset has settings for which the card has no row.
    fill(
      this.strays,
      ...left.map(({ kind, message }) => note(kind, message)),
      problems.length > 0 && note('warning', this.form.text('common.setup.invalid')),
    );
  }

  private showSummary({ answers, bus, chip, uart }: Plan): void {
    const { text } = this.form;
    const reused = uart?.existing ?? chip.existing ?? bus.existing;
    const newChip = !chip.existing && answers.where !== SERIAL;
    const made = [newChip && !bus.existing && 'bus', newChip && 'chip', uart && !uart.existing && 'uart'];
    const key = made.filter(Boolean).join('_');
    fill(
      this.summary,
      reused && note('info', `${text('common.setup.uses')} ${labelOf(reused)}`),
      key !== '' && note('info', text(`common.setup.makes.${key}`)),
    );
  }

  private async check(): Promise<void> {
    const { bus, chip } = this.plan(this.form.raw());
    const asked = (this.checkedFor = JSON.stringify([bus.raw, chip.raw]));
    fill(this.checked, note('info', textFrom('chip', 'detect.busy')));
    const answer = await checkWiring(bus.raw, chip.raw);
    const now = this.plan(this.form.raw());
    if (asked === JSON.stringify([now.bus.raw, now.chip.raw])) fill(this.checked, answer);
  }
}
