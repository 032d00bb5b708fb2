/** Read now: values from the device, by the form's fields as they stand. */
import type { Reading } from '../../../src/modbus/types';
import type { RawSettings } from '../../../src/settings';
import { element, fill, note } from '../../editor/dom';
import { call } from '../../editor/host';
import type { OpenForm } from '../../editor/open-form';
import { configNodes } from '../../editor/places';
import { textOf } from '../../editor/values';
import type { Entries, Entry } from './entries';

/** A little longer than the runtime gives itself. */
const PATIENCE_MS = 130_000;

export function readingText(form: OpenForm, reading: Reading, unit: unknown): string {
  if ('error' in reading) return form.text(`live.failed.${reading.code}`);
  const { value } = reading;
  if (value === null) return form.text('live.invalid');
  if (typeof value !== 'number') return textOf(String(value)).replace(/\p{Cc}/gu, '�');
  // What a wrong byte order gives would not fit otherwise.
  const isExtreme = value !== 0 && (Math.abs(value) >= 1e15 || Math.abs(value) < 1e-6);
  return `${isExtreme ? value.toExponential(2) : value} ${textOf(unit)}`.trim();
}

/** The port and unit of a node that uses the map, or whose form lies under this one. */
function likelyTarget({ node }: OpenForm): RawSettings {
  const under = (name: string) => document.querySelector<HTMLInputElement>(`.max3109-form #node-input-${name}`)?.value;
  return under('port') ? { port: under('port'), unitid: under('unitid') } : (node.users?.[0] ?? {});
}

export class Live {
  private readonly port: HTMLSelectElement;
  private readonly unit: HTMLInputElement;
  private readonly status: HTMLElement;

  constructor(
    private readonly form: OpenForm,
    private readonly entries: Entries,
  ) {
    this.port = form.find('[data-live-port]');
    this.unit = form.find('[data-live-unit]');
    this.status = form.find('[data-live-status]');
    const uarts = configNodes('max3109-uart');
    const { port, unitid } = likelyTarget(form);
    this.port.append(
      ...uarts.map((uart) => element('option', { value: uart.id }, window.max3109Forms?.label(uart) ?? uart.id)),
    );
    if (uarts.some(({ id }) => id === port)) this.port.value = textOf(port);
    this.unit.value = /^\d+$/.test(textOf(unitid)) ? textOf(unitid) : '1';
    for (const input of [this.port, this.unit]) {
      input.addEventListener('input', () => {
        for (const entry of entries.all) entry.reading = undefined;
        fill(this.status);
        form.refresh();
      });
    }
  }

  /** Readings in the order of `fields`, which must be sound. Rejects with what to tell the user. */
  async ask(fields: RawSettings[], limits: RawSettings = this.form.raw()): Promise<Reading[]> {
    if (!this.port.value) throw new Error(this.form.text('live.noPort'));
    const names = new Set(fields.map(({ name }) => name));
    const needed = new Set(fields.map(({ scaleBy }) => scaleBy));
    const factors = this.entries.all
      .map(({ field }) => field)
      .filter(({ name }) => needed.has(name) && !names.has(name));
    const target = () => ({ port: this.port.value, unitid: this.unit.value });
    const asked = target();
    const { maxGap, maxRegisters } = limits;
    const data = JSON.stringify({ ...asked, fields: [...fields, ...factors], maxGap, maxRegisters });
    const { readings, message } = await call<{ readings?: Reading[]; message?: string }>({
      url: 'max3109/map/read',
      method: 'POST',
      contentType: 'application/json',
      timeout: PATIENCE_MS,
      data,
    }).catch((error: Error) => {
      throw new Error(
        error.message.startsWith('401')
          ? this.form.text('live.forbidden')
          : `${this.form.text('live.noAnswer')} ${error.message}`,
      );
    });
    if (!readings) throw new Error(message);
    if (JSON.stringify(asked) !== JSON.stringify(target())) throw new Error(this.form.text('live.moved'));
    return readings.slice(0, fields.length);
  }

  /** Gives each sound one of these rows its reading. */
  async read(wanted: Entry[]): Promise<void> {
    const { form, status } = this;
    const checks = this.entries.checks();
    const sound = wanted.filter((entry) => checks.get(entry)?.field);
    const fields = sound.map(({ field }) => field);
    for (const entry of wanted) entry.reading = undefined;
    fill(status, note('info', form.text('live.busy')));
    form.refresh();
    try {
      const readings = await this.ask(fields);
      // A row that was edited meanwhile has not been read.
      sound.forEach((entry, index) => entry.field === fields[index] && (entry.reading = readings[index]));
      const errors = readings.flatMap((reading) => ('error' in reading ? reading.error : []));
      const counts = {
        good: readings.length - errors.length,
        all: wanted.length,
        time: new Date().toLocaleTimeString(),
      };
      const kind = counts.good === counts.all ? 'success' : counts.good > 0 ? 'warning' : 'problem';
      fill(status, note(kind, `${form.text(counts.good > 0 ? 'live.done' : 'live.none', counts)} ${errors[0] ?? ''}`));
    } catch (error) {
      fill(status, note('problem', (error as Error).message));
    }
    form.refresh();
  }
}
