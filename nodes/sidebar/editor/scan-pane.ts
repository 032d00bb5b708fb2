import type { FoundUnit, Sampled, Setting } from '../../../src/modbus/scan/types';
import { dataText } from '../../../src/monitor/row';
import { withLabels } from '../../../src/settings/labels';
import { button, type Child, element, fill, note } from '../../editor/dom';
import type { ScanState, UartState } from '../protocol';
import { addModbusNode, setUart } from './edit-flow';
import { attempt, bar, type Choice, chosen, isShown, redraw, select } from './parts';
import { call, mayWrite } from './runtime';
import { firstText } from '../../editor/wording';
import { text } from './texts';

const named = ({ baud, format }: Setting) => `${baud} ${format}`;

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

const doingLine = (line: string) => element('div', { class: 'max3109-doing' }, line);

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
  private readonly start = button(() => this.startScan(), {}, text('scan.start'));
  private readonly stop = button(() => this.stopScans(), {}, text('scan.stop'));
  private readonly doing = element('div');
  private readonly outlet = element('div', { role: 'alert' });
  private readonly results = element('div', { class: 'max3109-results' });
  /** What the outlet's note was true of. */
  private noteFor: unknown[] = [];

  constructor(private readonly choice: Choice) {
    const { kind, settings, start, stop, doing, outlet, results } = this;
    this.element.append(bar(kind, start, stop), settings, doing, outlet, results);
    kind.addEventListener('change', () => {
      settings.open = true;
      this.refresh();
    });
  }

  refresh(): void {
    const { uart } = this.choice;
    const scan = uart?.scan;
    const running = this.running();
    if (this.situation().some((part, at) => part !== this.noteFor[at])) fill(this.outlet);
    for (const [kind, form] of Object.entries(this.forms)) form.hidden = kind !== this.kind.value;
    for (const name of ['baud', 'format'] as const) {
      const input = this.forms.units.elements.namedItem(name) as HTMLInputElement;
      input.placeholder = String(uart?.open?.[name] ?? text('scan.asUart')).replace(/^[5-7](?=[A-Z])/, '8');
    }
    this.start.disabled = !mayWrite() || running.length > 0;
    this.stop.disabled = !mayWrite();
    this.start.hidden = running.length > 0;
    this.stop.hidden = running.length === 0;
    fill(
      this.doing,
      ...running.flatMap((each) => this.progressOf(each)),
      !mayWrite() && doingLine(text('scan.readOnly')),
    );

    const sofar = scan?.kind === 'units' ? scan.progress?.found : scan?.progress?.heard;
    redraw(
      this.results,
      [uart?.id ?? this.choice.uarts.map((each) => !each.scan), scan?.running, scan?.error, scan?.result, sofar],
      () => {
        if (!uart) return [this.choice.uarts.some((each) => each.scan) && note('info', text('scan.chooseForResults'))];
        if (!scan) return [];
        const items = scan.kind === 'units' ? this.unitItems(uart, scan) : this.rateItems(uart, scan);
        return [
          !!scan.error && note('problem', scan.error),
          scan.result?.stopped && note('info', text('scan.stopped')),
          ...items,
        ];
      },
    );
  }

  private form(kind: Kind): HTMLFormElement {
    const fields = Object.entries(FIELDS[kind]).map(([name, placeholder]) =>
      element('label', {}, text(`scan.fields.${name}`), element('input', { type: 'text', name, placeholder })),
    );
    const form = element('form', { 'data-kind': kind }, element('p', {}, text(`scan.about.${kind}`)), ...fields);
    form.addEventListener('keydown', ({ key }) => key === 'Enter' && this.start.click());
    return form;
  }

  /** Of the chosen UART, or of all. */
  private running(): UartState[] {
    return this.choice.uarts.filter(({ id, scan }) => scan?.running && isShown(this.choice, id));
  }

  private progressOf({ id, label, scan }: UartState): Child[] {
    const progress = scan?.progress;
    if (!progress) return [];
    const step = text(`scan.${'phase' in progress ? progress.phase : 'trying'}`, { ...progress.trying });
    const place = id === this.choice.uart?.id ? '' : `${label}: `;
    return [
      element('progress', { 'aria-label': text('scan.progress'), value: String(progress.done / progress.total) }),
      doingLine(`${place}${step} · ${text('scan.left', { time: timeLeft(progress.leftMs) })}`),
    ];
  }

  /** A note holds until another UART is chosen, or the flow is edited, deployed or taken back by Undo. */
  private situation(): unknown[] {
    return [this.choice.uart?.id, RED.history.peek(), RED.nodes.dirty()];
  }

  private async act(action: () => unknown, done?: string): Promise<void> {
    const uart = this.choice.uart?.id;
    if ((await attempt(this.outlet, action)) && done) fill(this.outlet, note('success', done));
    this.noteFor = [uart, ...this.situation().slice(1)];
  }

  private startScan(): void {
    const kind = this.kind.value as Kind;
    const settings = Object.fromEntries(new FormData(this.forms[kind]));
    void this.act(async () => {
      await call('scan', { ...settings, kind, uart: chosen(this.choice).id }).catch(({ message }: Error) => {
        throw new Error(withLabels(message, (name) => firstText(text, `scan.fields.${name}`)));
      });
      // The results need the room.
      this.settings.open = false;
    });
  }

  private stopScans(): void {
    void this.act(() => Promise.all(this.running().map(({ id }) => call('stop-scan', { uart: id }))));
  }

  /** A button that changes the flow, once for a double click, and then says what is left to do. */
  private editButton(key: string, edit: () => void): Child {
    const click = ({ detail }: MouseEvent) => void (detail <= 1 && this.act(edit, text(`scan.${key}Done`)));
    return mayWrite() && button(click, {}, text(`scan.${key}`));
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
      ? result.equals.length
        ? note('warning', text('scan.equals', { settings: [result.best, ...result.equals].map(named).join(', ') }))
        : note('success', text('scan.best', { setting: named(result.best) }))
      : note('warning', text('scan.noRate'));
    return [result && !result.stopped && verdict, ...(result?.heard ?? progress?.heard ?? []).map(heardItem)];
  }
}
