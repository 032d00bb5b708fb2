import type { FoundUnit, Sampled } from '../../../src/modbus/scan/types';
import { dataText } from '../../../src/monitor/row';
import { button, type Child, element, fill, note } from '../../editor/dom';
import type { ScanState, UartState } from '../protocol';
import { addModbusNode, setUart } from './edit-flow';
import { attempt, bar, type Choice, chosen, redraw, select } from './parts';
import { call, mayWrite } from './runtime';
import { text } from './texts';

type UnitScan = Extract<ScanState, { kind: 'units' }>;
type RateScan = Extract<ScanState, { kind: 'rate' }>;

/** The settings that each kind of scan takes. An empty one has the value that its hint shows. */
const FIELDS = {
  units: { units: '1-247', baud: '', format: '', timeoutMs: '100 or 600', fc: '3', register: '0', listenMs: '3000' },
  rate: { baud: '1200,2400,4800,9600,19200,38400,57600,115200', format: '8N1,8E1,8O1,7E1', listenMs: '1200' },
};
type Kind = keyof typeof FIELDS;

const timeLeft = (ms: number) =>
  `${Math.floor(Math.ceil(ms / 1000) / 60)}:${String(Math.ceil(ms / 1000) % 60).padStart(2, '0')}`;

function item(title: string, detail: Child, action: Child, ...more: Child[]): HTMLElement {
  const header = element('header', {}, element('b', {}, title), element('small', {}, detail), action);
  return element('section', { class: 'max3109-item' }, header, ...more);
}

export class ScanPane {
  readonly element = element('div', { class: 'max3109-pane max3109-scrolls', role: 'tabpanel' });
  private readonly kind = select('scan.kind', Object.keys(FIELDS));
  private readonly forms = { units: this.form('units'), rate: this.form('rate') };
  private readonly settings = element(
    'details',
    { open: '' },
    element('summary', {}, text('scan.settings')),
    ...Object.values(this.forms),
  );
  private readonly start = button(() => this.act('scan'), {}, text('scan.start'));
  private readonly stop = button(() => this.act('stop-scan'), {}, text('scan.stop'));
  private readonly progress = element('progress', { 'aria-label': text('scan.progress') });
  private readonly doing = element('div', { class: 'max3109-doing' });
  private readonly outlet = element('div', { role: 'alert' });
  private readonly results = element('div', { class: 'max3109-results' });

  constructor(private readonly choice: Choice) {
    const { kind, settings, start, stop, progress, doing, outlet, results } = this;
    this.element.append(bar(kind, start, stop), settings, progress, doing, outlet, results);
    kind.addEventListener('change', () => {
      settings.open = true;
      this.refresh();
    });
  }

  refresh(): void {
    const { uart } = this.choice;
    const scan = uart?.scan;
    const progress = scan?.running ? scan.progress : undefined;
    for (const [kind, form] of Object.entries(this.forms)) form.hidden = kind !== this.kind.value;
    for (const name of ['baud', 'format'] as const) {
      const input = this.forms.units.elements.namedItem(name) as HTMLInputElement;
      input.placeholder = String(uart?.open?.[name] ?? text('scan.asUart')).replace(/^[5-7](?=[A-Z])/, '8');
    }
    this.start.disabled = !mayWrite() || !!scan?.running;
    this.stop.disabled = !mayWrite();
    this.start.hidden = !!scan?.running;
    this.stop.hidden = !scan?.running;
    this.progress.hidden = !progress;
    if (progress) this.progress.value = progress.done / progress.total;
    const step = progress && text(`scan.${'phase' in progress ? progress.phase : 'trying'}`, { ...progress.trying });
    const left = progress && ` · ${text('scan.left', { time: timeLeft(progress.leftMs) })}`;
    fill(this.doing, step, left, !mayWrite() && text('scan.readOnly'));

    const sofar = scan?.kind === 'units' ? scan.progress?.found : scan?.progress?.heard;
    redraw(this.results, [uart?.id, scan?.running, scan?.error, scan?.result, sofar], () => {
      if (!uart || !scan) return [];
      const items = scan.kind === 'units' ? this.unitItems(uart, scan) : this.rateItems(uart, scan);
      return [
        !!scan.error && note('problem', scan.error),
        scan.result?.stopped && note('info', text('scan.stopped')),
        ...items,
      ];
    });
  }

  private form(kind: Kind): HTMLFormElement {
    const fields = Object.entries(FIELDS[kind]).map(([name, placeholder]) =>
      element('label', {}, text(`scan.fields.${name}`), element('input', { type: 'text', name, placeholder })),
    );
    const form = element('form', { 'data-kind': kind }, element('p', {}, text(`scan.about.${kind}`)), ...fields);
    form.addEventListener('keydown', ({ key }) => key === 'Enter' && this.start.click());
    return form;
  }

  private act(route: 'scan' | 'stop-scan'): void {
    const kind = this.kind.value as Kind;
    const settings = Object.fromEntries(new FormData(this.forms[kind]));
    void attempt(this.outlet, async () => {
      await call(route, { ...settings, kind, uart: chosen(this.choice).id });
      // The results need the room.
      this.settings.open = false;
    });
  }

  /** A button that changes the flow, and then says what is left to do. */
  private editButton(key: string, edit: () => void): Child {
    const click = async () => {
      if (await attempt(this.outlet, edit)) fill(this.outlet, note('success', text(`scan.${key}Done`)));
    };
    return mayWrite() && button(() => void click(), {}, text(`scan.${key}`));
  }

  private unitItems({ id }: UartState, { result, progress, fc, address }: UnitScan): Child[] {
    const titled = ({ unit, baud, format }: FoundUnit) => [text('units.unit', { unit }), `${baud} ${format}`] as const;
    const found = (result?.found ?? progress?.found ?? []).map((each) => {
      const refusal = result?.refused.find(({ unit, baud }) => unit === each.unit && baud === each.baud);
      const add = this.editButton('addNode', () => addModbusNode(id, each, { fc, address }));
      return item(...titled(each), add, refusal && note('info', text('scan.refused', { code: refusal.exception })));
    });
    const damaged = (result?.damaged ?? []).map((each) =>
      item(...titled(each), false, note('warning', text('scan.damaged'))),
    );
    const ended = result && !result.stopped;
    const verdict = found.length
      ? note('success', text('scan.found', { n: found.length }))
      : note('warning', text('scan.noUnit'));
    return [ended && verdict, ...found, ...damaged];
  }

  private rateItems({ id }: UartState, { result, progress }: RateScan): Child[] {
    const heardItem = (heard: Sampled) => {
      const { baud, format, kind, bytes, errors, sample } = heard;
      const sound = bytes > 0 && kind !== 'damaged';
      const data = dataText({ port: id, at: 0, hex: sample, errors: [] }, 'auto');
      return item(
        `${baud} ${format}`,
        text(`scan.heard.${kind}`, { bytes, errors }),
        sound && this.editButton('use', () => setUart(id, heard)),
        bytes > 0 && element('div', { class: 'max3109-row-data' }, data),
      );
    };
    const verdict = result?.best
      ? note('success', text('scan.best', { baud: result.best.baud, format: result.best.format }))
      : note('warning', text('scan.noRate'));
    return [result && !result.stopped && verdict, ...(result?.heard ?? progress?.heard ?? []).map(heardItem)];
  }
}
