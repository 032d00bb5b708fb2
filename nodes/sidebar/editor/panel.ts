import { skippedRow } from '../../../src/monitor/row';
import { button, element, fill, itemAfterKey, note } from '../../editor/dom';
import type { UartState, Update } from '../protocol';
import { attempt, bar, type Choice, redraw } from './parts';
import { call, Feed, mayWrite } from './runtime';
import { ScanPane } from './scan-pane';
import { text } from './texts';
import { TrafficPane } from './traffic-pane';
import { UnitsPane } from './units-pane';

const describeUart = ({ label, open }: UartState) =>
  [label, open ? `${open.baud} ${open.format}` : text('closed'), open?.simulated && text('simulated')]
    .filter(Boolean)
    .join(' · ');

/** The sidebar's tab. It asks the runtime for traffic only while it can be seen. */
export class Panel {
  readonly element = element('div', { class: 'max3109-sidebar' });
  private readonly labels = new Map<string, string>();
  private readonly choice: Choice = { uarts: [], labelOf: (id) => this.labels.get(id) ?? '' };
  private readonly picker = element('select', { 'aria-label': text('uart') });
  private readonly notices = element('div', { class: 'max3109-notices', role: 'status' });
  private readonly units = new UnitsPane(this.choice);
  private readonly traffic = new TrafficPane(this.choice, () => this.units.clear());
  private readonly scan = new ScanPane(this.choice);
  private readonly feed = new Feed(
    () => ({ unfolded: this.units.unfolded }),
    (update) => this.take(update),
    (message) => this.showFailure(message),
  );
  private readonly observer = new ResizeObserver(([{ contentRect }]) =>
    this.feed.want(contentRect.width > 0 && contentRect.height > 0),
  );
  /** The UART that the user picked, or the only one at first. It holds while a deploy takes UARTs away and brings them back. */
  private picked?: string;
  private state: 'new' | 'following' | 'failed' = 'new';

  constructor() {
    const panes = { traffic: this.traffic.element, units: this.units.element, scan: this.scan.element };
    this.element.append(
      element('div', { class: 'max3109-top' }, bar(this.picker), tabsFor(panes)),
      this.notices,
      ...Object.values(panes),
    );
    this.picker.addEventListener('change', () => {
      this.picked = this.picker.value;
      this.choose();
    });
    this.observer.observe(this.element);
  }

  close(): void {
    this.observer.disconnect();
    this.feed.want(false);
  }

  private take({ uarts, rows, skipped, counts, devices, fresh }: Update): void {
    const { picker, state } = this;
    const missed = state === 'failed' || (fresh && state === 'following');
    this.state = 'following';
    this.choice.uarts = uarts;
    for (const { id, label } of uarts) this.labels.set(id, label);
    if (uarts.length > 0) this.picked ??= uarts.length === 1 ? uarts[0].id : '';
    const shown = uarts.find(({ id }) => id === this.picked)?.id ?? '';
    const options = uarts.map((uart) => [uart.id, describeUart(uart)]);
    if (uarts.length > 1 || !shown) options.unshift(['', text(uarts.length ? 'allUarts' : 'noUart')]);
    redraw(picker, options, () => options.map(([value, label]) => element('option', { value }, label)));
    if (picker.value !== shown) picker.value = shown;
    this.units.add(counts, devices);
    this.choose();
    this.traffic.add(missed ? [skippedRow('', rows[0]?.at ?? Date.now(), text('missed')), ...rows] : rows, skipped);
  }

  private choose(): void {
    const { choice } = this;
    const uart = (choice.uart = choice.uarts.find(({ id }) => id === this.picked));
    const faults = (uart ? [uart] : choice.uarts).flatMap(({ label, open }) =>
      open?.fault ? `${label}: ${open.fault}` : [],
    );
    const closed = uart && !uart.open ? uart.id : undefined;
    redraw(this.notices, [faults, closed, choice.uarts.length, mayWrite()], () => [
      ...faults.map((fault) => note('problem', fault)),
      !choice.uarts.length && note('info', text('deployOne')),
      closed !== undefined && this.offerToOpen(closed),
    ]);
    for (const pane of [this.traffic, this.units, this.scan]) pane.refresh();
  }

  private offerToOpen(uart: string): HTMLElement {
    const outlet = element('div');
    const open = button(() => void attempt(outlet, () => call('open', { uart })), {}, text('open'));
    return element('div', {}, bar(note('info', text('unused')), mayWrite() && open), outlet);
  }

  private showFailure(message: string): void {
    if (this.state === 'following') this.state = 'failed';
    this.units.forgetDevices();
    redraw(this.notices, message, () => [note('problem', message)]);
  }
}

function tabsFor(panes: Record<string, HTMLElement>): HTMLElement {
  const names = Object.keys(panes);
  const tabs = names.map((name) => button(() => show(name), { role: 'tab', class: '' }, text(`tabs.${name}`)));
  const list = element('div', { class: 'max3109-tabs', role: 'tablist' });
  function show(shown: string): void {
    names.forEach((name, at) => {
      panes[name].hidden = name !== shown;
      tabs[at].setAttribute('aria-selected', String(name === shown));
      tabs[at].tabIndex = name === shown ? 0 : -1;
    });
  }
  list.addEventListener('keydown', (event) => {
    const next = itemAfterKey(event, tabs, event.target as HTMLButtonElement);
    next?.click();
    next?.focus();
  });
  fill(list, ...tabs);
  show(names[0]);
  return list;
}
