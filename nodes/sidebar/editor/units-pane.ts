import { msText } from '../../../src/monitor/row';
import { noCount, type UnitCount, UnitCounts } from '../../../src/monitor/unit-counts';
import { element, note } from '../../editor/dom';
import type { DeviceCard } from '../protocol';
import { type Choice, isShown, redraw } from './parts';
import { text } from './texts';

const FAILURES = ['timeouts', 'badCrcs', 'exceptions'] as const;
/** So many units show their values unasked. Those of a whole site would be too much to fetch and draw. */
const UNFOLDED_AT_FIRST = 16;

const keyOf = ({ port, unit }: { port: string; unit: number }) => `${port} ${unit}`;

/** One unit. Its parts stay in place while its figures change, so that a click or the focus is not lost. */
class Card {
  readonly element: HTMLElement;
  private readonly header = element('header');
  private readonly figures = element('dl');
  private readonly values = element('dl', { class: 'max3109-values' });
  private readonly details = element('details', {}, element('summary', {}, text('units.values')), this.values);

  constructor(unit: number, unfolded: boolean) {
    this.details.open = unfolded;
    const attributes = { class: 'max3109-item', 'data-unit': String(unit) };
    this.element = element('section', attributes, this.header, this.details, this.figures);
  }

  get unfolded(): boolean {
    return this.details.open && !this.details.hidden;
  }

  show(count: UnitCount, device: DeviceCard | undefined, place: string | undefined): void {
    const { unit, requests, replyMs } = count;
    const { name, online, values = [] } = device ?? {};
    const title = unit ? text('units.unit', { unit }) : text('units.broadcast');
    const state = device && (online === undefined ? 'unknown' : online ? 'online' : 'offline');
    const about = [name !== String(unit) && name, place].filter(Boolean).join(' · ');
    redraw(this.header, [about, state], () => [
      element('b', {}, title),
      element('small', {}, about),
      state &&
        element(
          'span',
          { 'data-state': state, class: online === false ? 'max3109-problem' : '' },
          text(`units.${state}`),
        ),
    ]);
    this.details.hidden = !device;
    redraw(this.values, values, () =>
      values.map(([field, value]) => entry({ 'data-field': field }, field, value ?? text('units.noValue'))),
    );
    const figure = (key: string, value: string | number, bad = false) =>
      entry({ 'data-count': key, class: bad ? 'max3109-problem' : '' }, text(`units.${key}`), String(value));
    redraw(this.figures, count, () => [
      figure('requests', requests),
      ...FAILURES.map((key) => figure(key, count[key], count[key] > 0)),
      ...(replyMs ? (['min', 'mean', 'max'] as const).map((key) => figure(key, msText(replyMs[key]))) : []),
    ]);
  }
}

const entry = (attributes: Record<string, string>, name: string, value: string) =>
  element('div', attributes, element('dt', {}, name), element('dd', {}, value));

/** What became of the requests to each Modbus unit since the last Clear, and what the device nodes know of it. */
export class UnitsPane {
  readonly element = element('div', { class: 'max3109-pane max3109-scrolls', role: 'tabpanel' });
  private readonly counts = new UnitCounts();
  private devices = new Map<string, DeviceCard>();
  private cards = new Map<string, Card>();

  constructor(private readonly choice: Choice) {}

  /** The units whose values can be seen. */
  get unfolded(): string[] {
    return this.element.hidden ? [] : [...this.cards].flatMap(([key, card]) => (card.unfolded ? key : []));
  }

  add(counts: UnitCount[], devices: DeviceCard[]): void {
    for (const more of counts) this.counts.add(more);
    this.devices = new Map(devices.map((device) => [keyOf(device), device]));
    for (const { port, unit } of devices) this.counts.add(noCount(port, unit));
  }

  /** The runtime does not answer, so what it last said of the devices may no longer hold. */
  forgetDevices(): void {
    for (const device of this.devices.values()) device.online = device.values = undefined;
    this.refresh();
  }

  clear(): void {
    this.counts.clear();
    this.add([], [...this.devices.values()]);
    this.refresh();
  }

  refresh(): void {
    const { choice, devices } = this;
    const shown = this.counts
      .list()
      .filter((count) => isShown(choice, count.port))
      .filter((count) => count.requests + count.replies + count.timeouts + count.badCrcs || devices.has(keyOf(count)));
    this.cards = new Map(
      shown.map((count, at) => {
        const key = keyOf(count);
        const card = this.cards.get(key) ?? new Card(count.unit, at < UNFOLDED_AT_FIRST);
        card.show(count, devices.get(key), count.port === choice.uart?.id ? undefined : choice.labelOf(count.port));
        return [key, card];
      }),
    );
    const cards = [...this.cards.values()].map((card) => card.element);
    redraw(this.element, [...this.cards.keys()], () => [...cards, !cards.length && note('info', text('units.none'))]);
  }
}
