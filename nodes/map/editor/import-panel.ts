/** Paste a table or choose a file, answer what it leaves open, and see what would come of it. */
import { COLUMN_ROLES } from '../../../src/modbus/map/import/columns';
import { cellText, MAP_SETTINGS } from '../../../src/modbus/map/import/export';
import {
  type Columns,
  type Import,
  importFile,
  whyEmpty,
  type WorkbookReader,
} from '../../../src/modbus/map/import/file';
import type { Sheet } from '../../../src/modbus/map/import/grid';
import { CHOICES } from '../../../src/modbus/map/import/options';
import { isZip, MAX_BYTES } from '../../../src/modbus/map/import/text';
import type { ImportedMap } from '../../../src/modbus/map/import/types';
import { type Child, element, fill, note } from '../../editor/dom';
import type { OpenForm } from '../../editor/open-form';
import { textOf } from '../../editor/values';
import type { Entries } from './entries';
import { titleOf } from './inputs';

const PREVIEW = ['name', 'table', 'address', 'dataType', 'byteOrder', 'bits', 'scale', 'unit'] as const;
const PREVIEW_ROWS = 3;
const TYPING_MS = 200;
/** A shorter text is imported at each key stroke. */
const SLOW_FROM = 20_000;

/** How a note names the one option that no question asks for. */
const RANGES = 'option ranges';

const TYPED = ['base', 'count', 'unitid', 'hub'] as const;
const WORDED = ['numbering', 'radix', 'scaling', 'ranges', 'entities'];
const OPTIONS = [
  ...(['sheet', 'numbering', 'base', 'count', 'radix', 'scaling', 'ranges', 'entities'] as const),
  ...(['table', 'dataType', 'byteOrder', 'unitid', 'hub'] as const),
];
type Option = (typeof OPTIONS)[number];

/** The options that could change this import. */
function optionsFor(result: Import): Option[] {
  const roles = result.columns?.map(({ role }) => role) ?? [];
  const options: Option[] = (result.sheets?.length ?? 0) > 1 ? ['sheet'] : [];
  if (!result.ok && !result.columns) return options;
  const format = result.ok ? result.map.format : 'table';
  if (format === 'sunspec') return ['base', 'count'];
  if (format === 'homeassistant' || format === 'esphome') return ['unitid', 'hub'];
  if (format === 'export') return options;
  options.push('numbering', 'table');
  if (format === 'table') options.push('dataType', 'byteOrder');
  if (format === 'table' && roles.includes('scale')) options.push('scaling');
  if (result.ok && result.map.notes.some(({ message }) => message.includes(RANGES))) options.push('ranges');
  if (roles.includes('unitid')) options.push('unitid');
  return options;
}

declare global {
  interface Window {
    max3109ReadWorkbook?: WorkbookReader;
  }
}

async function loadWorkbookReader(): Promise<void> {
  // jQuery sends the editor's login with it, as a script tag would not.
  if (!window.max3109ReadWorkbook) await $.ajax({ url: 'max3109/map/workbook-reader.js', dataType: 'script' });
}

const unpacked = new WeakMap<Uint8Array, Sheet[]>();

/** Unpacks a file once, however many questions are answered. */
function readWorkbook(bytes: Uint8Array): Sheet[] {
  const sheets = unpacked.get(bytes) ?? window.max3109ReadWorkbook?.(bytes) ?? [];
  unpacked.set(bytes, sheets);
  return sheets;
}

/** A file or a paste, with the answers that were given for it. */
interface Source {
  file?: string | Uint8Array;
  name: string;
  options: Record<string, unknown>;
}

/** By node: what gave no field yet when Update was pressed. It is there again when the form is next opened. */
const waiting = new Map<string, Source>();
let current: ImportPanel | undefined;

export class ImportPanel {
  private source: Source;
  private map?: ImportedMap;
  private timer?: number;
  private readonly pasted: HTMLTextAreaElement;
  private readonly inputs = new Map<Option, HTMLInputElement | HTMLSelectElement>();

  constructor(
    private readonly form: OpenForm,
    private readonly entries: Entries,
    taken: () => void,
  ) {
    if (!current) RED.events.on('editor:save', (node) => current?.saved(node));
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    current = this;
    this.source = waiting.get(form.node.id) ?? { name: '', options: {} };
    waiting.delete(form.node.id);

    this.pasted = form.find('[data-paste]');
    if (typeof this.source.file === 'string') this.pasted.value = this.source.file;
    this.pasted.addEventListener('input', () => this.typed());
    // Leaving the text, as for Update, must not wait for the timer.
    this.pasted.addEventListener('blur', () => this.timer !== undefined && this.run());
    // The answers were for the text that a paste replaces. Mending a row keeps them.
    this.pasted.addEventListener('paste', () => {
      if (this.pasted.selectionEnd - this.pasted.selectionStart === this.pasted.value.length) this.source.options = {};
    });
    const chooser = form.find<HTMLInputElement>('[data-file]');
    form.find('[data-choose]').addEventListener('click', () => chooser.click());
    chooser.addEventListener('change', () => void this.open(chooser));
    form.find('[data-options]').append(...OPTIONS.map((name) => this.option(name)));
    for (const how of ['replace', 'append']) {
      form.find(`[data-${how}]`).addEventListener('click', () => {
        if (how === 'replace') entries.write([]);
        entries.offered = this.map?.fields ?? [];
        entries.write(entries.read());
        entries.offered = [];
        if (how === 'replace') this.takeSettings();
        taken();
      });
    }
    this.run();
  }

  /** It holds a file that gives no field as yet. */
  get isWaiting(): boolean {
    return this.source.file !== undefined && !this.map?.fields.length;
  }

  /** Says what Update would do with an import that has not been taken. */
  paint(): void {
    const { entries, form } = this;
    const { added, repeated, renamed } = entries.appended();
    const counts = Object.entries({ adds: added.length, repeated, renamed }).filter(([, count]) => count > 0);
    const texts = entries.all.length > 0 ? counts.map(([key, count]) => form.text(`import.${key}`, { count })) : [];
    fill(form.find('[data-untaken]'), texts.join(' '));
  }

  private saved(node: object): void {
    if (node !== this.form.node || !this.isWaiting || waiting.has(this.form.node.id)) return;
    waiting.set(this.form.node.id, this.source);
    RED.notify(this.form.text('import.waiting'), { type: 'warning', timeout: 15_000 });
  }

  private takeSettings(): void {
    const { map } = this;
    this.form.set(Object.fromEntries(MAP_SETTINGS.flatMap((key) => (map && key in map ? [[key, map[key]]] : []))));
  }

  private typed(): void {
    const text = this.pasted.value;
    const options = text.trim() && typeof this.source.file === 'string' ? this.source.options : {};
    this.source = { file: text.trim() ? text : undefined, name: '', options };
    if (text.length < SLOW_FROM) return this.run();
    this.offer(undefined);
    window.clearTimeout(this.timer);
    this.timer = window.setTimeout(() => this.run(), TYPING_MS);
  }

  private async open(chooser: HTMLInputElement): Promise<void> {
    const chosen = chooser.files?.[0];
    if (!chosen) return;
    try {
      // Enough for the importer to refuse a larger one.
      const file = new Uint8Array(await chosen.slice(0, MAX_BYTES + 1).arrayBuffer());
      if (isZip(file)) await loadWorkbookReader();
      this.source = { file, name: chosen.name, options: {} };
      this.pasted.value = '';
      this.run();
    } catch (error) {
      const why = error instanceof Error ? error.message : this.form.text('import.noReader');
      fill(this.form.find('[data-verdict]'), note('problem', why));
    }
    chooser.value = '';
  }

  private option(name: Option): HTMLElement {
    const { text } = this.form;
    const choice = (value: string) =>
      element('option', { value }, WORDED.includes(name) ? text(`import.choices.${value}`) : value);
    const choices: Partial<Record<Option, readonly string[]>> = CHOICES;
    const input = TYPED.some((typed) => typed === name)
      ? element('input', { type: 'text', placeholder: text(`import.empty.${name}`) })
      : element(
          'select',
          {},
          element('option', { value: '' }, text(`import.empty.${name}`)),
          ...(choices[name] ?? []).map(choice),
        );
    input.addEventListener('input', () => {
      this.source.options[name] = input.value;
      // Another sheet has other columns.
      if (name === 'sheet') delete this.source.options.columns;
      this.run();
    });
    this.inputs.set(name, input);
    return element('label', { 'data-option': name }, element('span', {}, text(`import.options.${name}`)), input);
  }

  private run(): void {
    const { form } = this;
    const { file, name: fileName, options } = this.source;
    window.clearTimeout(this.timer);
    this.timer = undefined;
    const result = file === undefined ? undefined : importFile(file, options, readWorkbook);
    const asked = result && !result.ok ? result.problem.setting : '';
    const shown = result ? optionsFor(result) : [];
    const sheets = this.inputs.get('sheet');
    sheets?.replaceChildren(
      sheets.children[0],
      ...(result?.sheets ?? []).map((value) => element('option', { value }, value)),
    );
    for (const [name, input] of this.inputs) {
      if (input.value !== textOf(options[name])) input.value = textOf(options[name]);
      (input.parentElement ?? input).hidden = !shown.includes(name) && name !== asked && !input.value;
      input.setAttribute('aria-invalid', String(name === asked));
    }
    this.showColumns(result?.columns ?? []);
    for (const picker of form.find('[data-columns]').querySelectorAll('select'))
      picker.setAttribute('aria-invalid', String(asked === 'columns' && !picker.value));
    this.offer(result?.ok ? result.map : undefined);
    fill(form.find('[data-file-name]'), fileName);
    fill(form.find('[data-verdict]'), result && this.verdict(result));
    fill(form.find('[data-outcome]'), ...(result?.ok ? this.outcome(result.map) : []));
    // Update saves an empty map with the import, and so with its settings.
    if (this.map && this.entries.all.length === 0) this.takeSettings();
    form.refresh();
  }

  private offer(map: ImportedMap | undefined): void {
    this.map = map;
    this.entries.offered = map?.fields ?? [];
    this.form.find('[data-take]').hidden = !map?.fields.length;
  }

  private verdict(result: Import): HTMLElement {
    const { text } = this.form;
    if (!result.ok) {
      const { code, setting, message } = result.problem;
      if (code !== 'AMBIGUOUS' || setting === 'file') return note('problem', message);
      const label = text(setting === 'columns' ? 'import.columns' : `import.options.${setting}`);
      return note('warning', `${message} ${text('import.answer').replace('…', label)}`);
    }
    const { fields, skipped } = result.map;
    if (fields.length === 0) return note('problem', whyEmpty(result.map));
    const left = skipped.length > 0 ? text('import.skipped', { count: skipped.length }) : '';
    return note(left ? 'warning' : 'success', `${text('import.found', { count: fields.length })} ${left}`);
  }

  private outcome(map: ImportedMap): Child[] {
    const { fields, skipped, notes } = map;
    const { form } = this;
    const at = (lines: number[]) =>
      lines.length === 0
        ? ''
        : form.text('import.line', {
            count: lines.length,
            lines: lines.slice(0, 6).join(', ') + (lines.length > 6 ? '…' : ''),
          });
    const hasSettings = MAP_SETTINGS.some((key) => key in map) && this.entries.all.length > 0;
    const rangesLabel = `choice “${form.text('import.options.ranges')}”`;
    const remarks = [
      ...(hasSettings ? [form.text('import.settings')] : []),
      ...notes.map(({ message, lines }) => `${at(lines)} ${message.replace(RANGES, rangesLabel)}`.trim()),
      // Last, since a long list of them would hide what was assumed.
      ...skipped.map(({ line, reason }) => `${form.text('import.skippedLine', { line })} ${reason}`),
    ];
    const row = (tag: 'th' | 'td', cells: string[]) =>
      element('tr', {}, ...cells.map((cell) => element(tag, {}, cell)));
    const rows = fields.slice(0, PREVIEW_ROWS).map((field) =>
      row(
        'td',
        PREVIEW.map((key) => cellText(key, field[key])),
      ),
    );
    return [
      rows.length > 0 &&
        element(
          'table',
          {},
          row(
            'th',
            PREVIEW.map((key) => titleOf(form, key)),
          ),
          ...rows,
        ),
      // One text, since there may be thousands.
      remarks.length > 0 && element('div', { class: 'max3109-remarks', tabindex: '0' }, remarks.join('\n')),
    ];
  }

  private showColumns(columns: Columns): void {
    const { form } = this;
    const place = form.find('[data-columns]');
    const drawn = JSON.stringify(columns);
    (place.parentElement ?? place).hidden = columns.length === 0;
    if (place.dataset.drawn === drawn) return;
    place.dataset.drawn = drawn;
    const selects = columns.map(({ role }, at) => {
      const choices = COLUMN_ROLES.map((value) => element('option', { value }, titleOf(form, value)));
      const select = element('select', {}, element('option', { value: '' }, form.text('import.unused')), ...choices);
      select.value = role;
      select.addEventListener('input', () => {
        // A column that had this role gives it up.
        for (const other of selects) if (other !== select && other.value === select.value) other.value = '';
        this.source.options.columns = selects.map(({ value }) => value);
        place.dataset.drawn = JSON.stringify(
          columns.map((column, index) => ({ ...column, role: selects[index].value })),
        );
        this.run();
      });
      select.setAttribute('aria-label', form.text('import.column', { number: at + 1 }));
      return select;
    });
    const labels = columns.map(({ title, sample }, at) =>
      element(
        'label',
        {},
        element('span', {}, title || form.text('import.column', { number: at + 1 })),
        selects[at],
        element('small', {}, sample),
      ),
    );
    place.replaceChildren(...labels.filter((_, at) => columns[at].title || columns[at].sample));
  }
}
