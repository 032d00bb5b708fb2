/** Paste a table or choose a file, answer what it leaves open, and see what would come of it. */
import {
  CHOICES,
  COLUMN_ROLES,
  type Columns,
  type Import,
  type ImportedMap,
  importMap,
  MAX_BYTES,
  whyEmpty,
} from '../../../src/modbus/map/import';
import { cellText } from '../../../src/modbus/map/import/export';
import type { ModbusField } from '../../../src/modbus/types';
import { type Child, element, fill, note } from '../../editor/dom';
import type { OpenForm } from '../../editor/open-form';
import type { Entries } from './entries';
import { titleOf } from './inputs';

const PREVIEW = ['name', 'table', 'address', 'dataType', 'byteOrder', 'bits', 'scale', 'unit'] as const;
const PREVIEW_ROWS = 3;
const TYPING_MS = 200;

type Option = keyof typeof CHOICES | 'base' | 'unitid';
const OPTIONS: Option[] = ['numbering', 'base', 'radix', 'scaling', 'table', 'dataType', 'byteOrder', 'unitid'];

/** The options that could change this import. */
function optionsFor(result: Import): Option[] {
  const roles = result.columns?.map(({ role }) => role) ?? [];
  if (!result.ok && !result.columns) return result.problem.setting === 'base' ? ['base'] : [];
  const format = result.ok ? result.map.format : 'table';
  if (format === 'sunspec') return ['base'];
  if (format === 'homeassistant') return ['unitid'];
  if (format === 'export') return [];
  const options: Option[] = ['numbering', 'table'];
  if (format === 'table') options.push('dataType', 'byteOrder');
  if (format === 'table' && roles.includes('scale')) options.push('scaling');
  if (roles.includes('unitid')) options.push('unitid');
  return options;
}

export class ImportPanel {
  private file?: string | Uint8Array;
  private options: Record<string, unknown> = {};
  private fields: ModbusField[] = [];
  private readonly pasted: HTMLTextAreaElement;
  private readonly inputs = new Map<Option, HTMLInputElement | HTMLSelectElement>();

  constructor(
    private readonly form: OpenForm,
    private readonly entries: Entries,
    taken: () => void,
  ) {
    this.pasted = form.find('[data-paste]');
    const chooser = form.find<HTMLInputElement>('[data-file]');
    let timer: number | undefined;
    this.pasted.addEventListener('input', () => {
      this.offer([]);
      window.clearTimeout(timer);
      timer = window.setTimeout(
        () => this.load(this.pasted.value.trim() ? this.pasted.value : undefined, ''),
        TYPING_MS,
      );
    });
    // The answers were for the text that a paste replaces. Mending a row keeps them.
    this.pasted.addEventListener('paste', () => {
      if (this.pasted.selectionEnd - this.pasted.selectionStart === this.pasted.value.length) this.forget();
    });
    form.find('[data-choose]').addEventListener('click', () => chooser.click());
    chooser.addEventListener('change', () => void this.open(chooser));
    form.find('[data-options]').append(...OPTIONS.map((name) => this.option(name)));
    for (const how of ['replace', 'append']) {
      form.find(`[data-${how}]`).addEventListener('click', () => {
        const kept = how === 'append' ? entries.all.map(({ field }) => field) : [];
        entries.write([...kept, ...this.fields]);
        entries.offered = [];
        taken();
      });
    }
    this.run();
  }

  private forget(): void {
    this.options = {};
    for (const input of this.inputs.values()) input.value = '';
  }

  private async open(chooser: HTMLInputElement): Promise<void> {
    const file = chooser.files?.[0];
    if (!file) return;
    this.forget();
    this.pasted.value = '';
    try {
      // Enough for the importer to refuse a larger one.
      this.load(new Uint8Array(await file.slice(0, MAX_BYTES + 1).arrayBuffer()), file.name);
    } catch (error) {
      this.load(undefined, '');
      fill(this.form.find('[data-verdict]'), note('problem', (error as Error).message));
    }
    chooser.value = '';
  }

  private load(file: string | Uint8Array | undefined, name: string): void {
    this.file = file;
    if (file === undefined) this.forget();
    fill(this.form.find('[data-file-name]'), name);
    this.run();
  }

  private option(name: Option): HTMLElement {
    const { text } = this.form;
    const isWorded = ['numbering', 'radix', 'scaling'].includes(name);
    const choice = (value: string) => element('option', { value }, isWorded ? text(`import.choices.${value}`) : value);
    const input =
      name === 'base' || name === 'unitid'
        ? element('input', { type: 'text', placeholder: text(`import.empty.${name}`) })
        : element(
            'select',
            {},
            element('option', { value: '' }, text(`import.empty.${name}`)),
            ...CHOICES[name].map(choice),
          );
    input.addEventListener('input', () => {
      this.options[name] = input.value;
      this.run();
    });
    this.inputs.set(name, input);
    return element('label', { 'data-option': name }, element('span', {}, text(`import.options.${name}`)), input);
  }

  private run(): void {
    const { form } = this;
    const result = this.file === undefined ? undefined : importMap(this.file, this.options);
    const asked = result && !result.ok ? result.problem.setting : '';
    const shown = result ? optionsFor(result) : [];
    for (const [name, input] of this.inputs) {
      (input.parentElement ?? input).hidden = !shown.includes(name) && name !== asked && !input.value;
      input.setAttribute('aria-invalid', String(name === asked));
    }
    this.showColumns(result?.columns ?? []);
    this.offer(result?.ok ? result.map.fields : []);
    fill(form.find('[data-verdict]'), result && this.verdict(result));
    fill(form.find('[data-outcome]'), ...(result?.ok ? this.outcome(result.map) : []));
    form.refresh();
  }

  private offer(fields: ModbusField[]): void {
    this.fields = this.entries.offered = fields;
    this.form.find('[data-take]').hidden = fields.length === 0;
  }

  private verdict(result: Import): HTMLElement {
    if (!result.ok) return note(result.problem.code === 'AMBIGUOUS' ? 'warning' : 'problem', result.problem.message);
    const { fields, skipped } = result.map;
    if (fields.length === 0) return note('problem', whyEmpty(result.map));
    const { text } = this.form;
    const left = skipped.length > 0 ? text('import.skipped', { count: skipped.length }) : '';
    return note(left ? 'warning' : 'success', `${text('import.found', { count: fields.length })} ${left}`);
  }

  private outcome({ fields, skipped, notes }: ImportedMap): Child[] {
    const { form } = this;
    const at = (lines: number[]) =>
      lines.length === 0
        ? ''
        : form.text('import.line', {
            count: lines.length,
            lines: lines.slice(0, 6).join(', ') + (lines.length > 6 ? '…' : ''),
          });
    const remarks = [
      ...skipped.map(({ line, reason }) => `${form.text('import.skippedLine', { line })} ${reason}`),
      ...notes.map(({ message, lines }) => `${at(lines)} ${message}`.trim()),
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
        this.options.columns = selects.map(({ value }) => value);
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
