/** The table of fields. It draws a page at a time, so that a map of 10,000 opens at once. */
import { sameChange } from '../../../src/modbus/map/edits';
import { FIELD_KEYS, type FieldKey, KEYS } from '../../../src/modbus/map/keys';
import type { CheckedField } from '../../../src/modbus/map/fields';
import { button, element, fill, icon, note } from '../../editor/dom';
import type { OpenForm } from '../../editor/open-form';
import { worded } from '../../editor/wording';
import { alternatives, type Pick } from './alternatives';
import { checkRow } from './check';
import type { Entries, Entry } from './entries';
import { type Edit, inputFor, moreInputs, showScaleBy, titleOf } from './inputs';
import { type Live, readingText } from './live';

const PAGE = 50;
const COLUMNS = FIELD_KEYS.filter((key) => KEYS[key].column);
const MORE = FIELD_KEYS.filter((key) => !KEYS[key].column);
/** A row whose drawer holds one of these is marked. */
const BEARING = MORE.filter((key) => KEYS[key].kind !== 'note' && key !== 'trim');

export class FieldTable {
  /** What the search found when it was typed. An edit does not take a row from under the cursor. */
  found: Entry[] = [];
  private start = 0;
  private painters: ((checks: Map<Entry, CheckedField>) => void)[] = [];
  private readonly search: HTMLInputElement;
  private readonly faulty: HTMLElement;

  constructor(
    private readonly form: OpenForm,
    private readonly entries: Entries,
    private readonly live: Live,
  ) {
    this.search = form.find('[data-search]');
    this.faulty = form.find('[data-faulty]');
    const onClick = (selector: string, act: () => void) =>
      form.find(selector).addEventListener('click', () => {
        act();
        form.refresh();
      });
    this.search.addEventListener('input', () => {
      this.find();
      form.refresh();
    });
    onClick('[data-faulty]', () => {
      this.faulty.setAttribute('aria-pressed', String(!this.onlyFaulty));
      this.find();
    });
    onClick('[data-previous]', () => this.draw(this.start - PAGE));
    onClick('[data-next]', () => this.draw(this.start + PAGE));
    onClick('[data-add]', () => this.add());
    onClick('[data-remove-found]', () => {
      const gone = new Set(this.found);
      entries.all = entries.all.filter((entry) => !gone.has(entry));
      this.showAll();
    });
    this.find();
  }

  showAll(): void {
    this.search.value = '';
    this.faulty.setAttribute('aria-pressed', 'false');
    this.find();
  }

  paint(): void {
    const { form, found, start } = this;
    const checks = this.entries.checks();
    for (const paint of this.painters) paint(checks);
    const count = [...checks.values()].filter(({ field }) => !field).length;
    this.faulty.hidden = count === 0 && !this.onlyFaulty;
    fill(this.faulty, form.text('table.faulty', { count }));
    const range = { from: start + 1, to: Math.min(start + PAGE, found.length), all: found.length };
    fill(form.find('[data-range]'), found.length > 0 ? form.text('table.range', range) : form.text('table.none'));
    form.find<HTMLButtonElement>('[data-previous]').disabled = start === 0;
    form.find<HTMLButtonElement>('[data-next]').disabled = start + PAGE >= found.length;
    const remove = form.find('[data-remove-found]');
    remove.hidden = found.length === 0 || (!this.search.value.trim() && !this.onlyFaulty);
    fill(remove, form.text('table.removeFound', { count: found.length }));
  }

  private get onlyFaulty(): boolean {
    return this.faulty.getAttribute('aria-pressed') === 'true';
  }

  private find(): void {
    const checks = this.onlyFaulty ? this.entries.checks() : undefined;
    this.found = this.entries.matching(this.search.value).filter((entry) => !checks?.get(entry)?.field);
    this.draw(0);
  }

  private add(): void {
    // A device's values tend to share their format, and to follow each other.
    const last = checkRow(this.entries.all.at(-1)?.field).field;
    const field = last
      ? { table: last.table, address: last.address + last.quantity, dataType: last.dataType, byteOrder: last.byteOrder }
      : {};
    this.entries.all.push({ field });
    this.showAll();
    this.draw(Infinity);
    this.form.find('[data-table] > :last-child input').focus();
  }

  private draw(start: number): void {
    const { form, found } = this;
    this.start = Math.max(0, Math.min(start, PAGE * Math.floor((found.length - 1) / PAGE)));
    this.painters = [];
    const titles = ['', ...[...COLUMNS, 'value'].map((key) => titleOf(form, key))];
    const head = element(
      'div',
      { class: 'max3109-cells max3109-hint' },
      ...titles.map((title) => element('span', {}, title)),
    );
    head.hidden = found.length === 0;
    form
      .find('[data-table]')
      .replaceChildren(head, ...found.slice(this.start, this.start + PAGE).map((entry) => this.row(entry)));
  }

  private take(entry: Entry, pick: Pick): void {
    const { entries } = this;
    const { reading, forAll } = pick;
    const picked = checkRow(entry.field).field;
    if (!picked) return;
    for (const each of forAll ? entries.all : [entry]) {
      const { field } = checkRow(each.field);
      const change = field && sameChange(field, picked, pick);
      for (const [key, value] of Object.entries(change ?? {})) entries.edit(each, key as FieldKey, value);
      each.leftOut = !change;
    }
    entry.reading = reading;
    this.draw(this.start);
    this.form.refresh();
    this.form.root
      .querySelector<HTMLElement>(`[data-field="${entries.all.indexOf(entry) + 1}"] .max3109-value`)
      ?.focus();
    if (!forAll) return;
    const left = entries.all.filter(({ leftOut }) => leftOut).length;
    if (left > 0) RED.notify(this.form.text('live.someLeftOut', { n: left }), { type: 'warning', timeout: 10_000 });
    void this.live.read(this.found);
  }

  private row(entry: Entry): HTMLElement {
    const { form, entries } = this;
    const number = entries.all.indexOf(entry) + 1;
    const labelled = (key: string) => ({
      'aria-label': form.text('table.cell', { column: titleOf(form, key), row: number }),
    });
    const [drawer, notes] = [element('div'), element('div', { class: 'max3109-row-notes' })];
    const edit: Edit = (key, value) => {
      entries.edit(entry, key, value);
      if (drawer.firstElementChild?.matches('.max3109-alternatives')) drawer.replaceChildren();
      if (key === 'dataType' && (value === 'string' || drawer.firstChild))
        drawer.replaceChildren(moreInputs(form, MORE, entry.field, edit));
      form.refresh();
    };
    const toggle = (kind: string, make: () => HTMLElement | undefined) => () => {
      const made = drawer.firstElementChild?.matches(kind) ? undefined : make();
      drawer.replaceChildren(...(made ? [made] : []));
      form.refresh();
    };
    const compare = toggle('.max3109-alternatives', () => {
      const field = entries.checks().get(entry)?.field;
      return field && alternatives(form, this.live, field, (choice) => this.take(entry, choice));
    });
    const remove = () => {
      entries.all = entries.all.filter((other) => other !== entry);
      this.found = this.found.filter((other) => other !== entry);
      this.draw(this.start);
      form.find('[data-add]').focus({ preventScroll: true });
      form.refresh();
    };

    const inputs = COLUMNS.map((key) => inputFor(key, entry.field, edit));
    inputs.forEach((input, at) => input.setAttribute('aria-label', labelled(COLUMNS[at])['aria-label']));
    const value = button(compare, { class: 'red-ui-button max3109-value' });
    const more = button(
      toggle('.max3109-more', () => moreInputs(form, MORE, entry.field, edit)),
      labelled('more'),
      icon('ellipsis-h'),
    );
    const trash = button(remove, { 'aria-label': form.text('table.remove', { row: number }) }, icon('trash'));
    const cells = element(
      'div',
      { class: 'max3109-cells' },
      element('span', { class: 'max3109-hint' }, String(number)),
      ...inputs,
      value,
      more,
      trash,
    );
    const row = element('div', { 'data-field': String(number) }, cells, drawer, notes);

    this.painters.push((checks) => {
      const { reading, field } = entry;
      const { problems = [], warnings = [] } = checks.get(entry) ?? {};
      const text = reading ? readingText(form, reading, field.unit) : '';
      fill(value, text);
      value.hidden = !reading;
      value.title = reading && 'error' in reading ? reading.error : `${text}\n${form.text('live.compare')}`;
      value.classList.toggle('max3109-failed', reading !== undefined && 'error' in reading);
      more.classList.toggle(
        'max3109-holds',
        BEARING.some((key) => (field[key] ?? '') !== '' && field[key] !== KEYS[key].fallback),
      );
      more.setAttribute('aria-expanded', String(drawer.querySelector('.max3109-more') !== null));
      row.classList.toggle('max3109-bit', field.table === 'coil' || field.table === 'discrete');
      showScaleBy(row, field);
      inputs[0].title = inputs[0].value;
      for (const input of row.querySelectorAll<HTMLElement>('[data-key]')) {
        input.setAttribute('aria-invalid', String(problems.some(({ setting }) => setting === input.dataset.key)));
      }
      fill(
        notes,
        ...problems.map((problem) => note('problem', worded(form.node, problem, true))),
        ...warnings.map((warning) => note('warning', worded(form.node, warning, true))),
        entry.leftOut && note('warning', form.text('live.leftOut')),
      );
    });
    return row;
  }
}
