import { msText } from '../../../src/monitor/row';
import { type UnitCount, UnitCounts } from '../../../src/monitor/unit-counts';
import { element, fill, note } from '../../editor/dom';
import { type Choice, isShown } from './parts';
import { text } from './texts';

const FAILURES = ['timeouts', 'badCrcs', 'exceptions'] as const;

/** What became of the requests to each Modbus unit, since the last Clear. */
export class UnitsPane {
  readonly element = element('div', { class: 'max3109-pane max3109-scrolls', role: 'tabpanel' });
  private readonly counts = new UnitCounts();

  constructor(private readonly choice: Choice) {}

  add(counts: UnitCount[]): void {
    for (const more of counts) this.counts.add(more);
  }

  clear(): void {
    this.counts.clear();
    this.refresh();
  }

  refresh(): void {
    const shown = this.counts.list().filter(({ port }) => isShown(this.choice, port));
    fill(this.element, ...shown.map((count) => this.card(count)), !shown.length && note('info', text('units.none')));
  }

  private card(count: UnitCount): HTMLElement {
    const { port, unit, requests, replyMs } = count;
    const figure = (key: string, value: string | number, bad = false) =>
      element(
        'div',
        { 'data-count': key, class: bad ? 'max3109-problem' : '' },
        element('dt', {}, text(`units.${key}`)),
        element('dd', {}, String(value)),
      );
    const title = unit ? text('units.unit', { unit }) : text('units.broadcast');
    const place = port !== this.choice.uart?.id && element('small', {}, this.choice.labelOf(port));
    const figures = [
      figure('requests', requests),
      ...FAILURES.map((key) => figure(key, count[key], count[key] > 0)),
      ...(replyMs ? (['min', 'mean', 'max'] as const).map((key) => figure(key, msText(replyMs[key]))) : []),
    ];
    const attributes = { class: 'max3109-item', 'data-unit': String(unit) };
    return element(
      'section',
      attributes,
      element('header', {}, element('b', {}, title), place),
      element('dl', {}, ...figures),
    );
  }
}
