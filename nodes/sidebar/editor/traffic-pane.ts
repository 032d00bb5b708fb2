import { PcapWriter, WIRESHARK_ADVICE } from '../../../src/monitor/pcap';
import {
  dataText,
  msText,
  type Row,
  rowHolds,
  rowText,
  skippedRow,
  timeText,
  type View,
} from '../../../src/monitor/row';
import { element, fill, note } from '../../editor/dom';
import { bar, type Choice, iconButton, isShown, select } from './parts';
import { SendBar } from './send-bar';
import { text } from './texts';

/** Rows that are kept for the filter and for saving, and the newest of them that are in the page. */
const KEPT = 5000;
const DRAWN = 500;
/** Within this many pixels of the end, the list follows new rows. */
const FOLLOWS_PX = 24;

function download(extension: string, parts: BlobPart[]): void {
  const href = URL.createObjectURL(new Blob(parts));
  const stamp = new Date().toISOString().slice(0, 19).replaceAll(':', '');
  element('a', { href, download: `max3109-${stamp}Z.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export class TrafficPane {
  readonly element = element('div', { class: 'max3109-pane', role: 'tabpanel' });
  private readonly filter = element('input', {
    type: 'text',
    placeholder: text('filter'),
    'aria-label': text('filter'),
  });
  private readonly view = select('view', ['auto', 'hex', 'text']);
  private readonly pause = iconButton('pause', 'pause', () => this.togglePause());
  private readonly list = element('div', { class: 'max3109-rows', tabindex: '0', 'data-empty': text('noRows') });
  private readonly saved = element('div', { class: 'max3109-notices', role: 'status' });
  private readonly tally = element('div', { class: 'max3109-tally' });
  private readonly sender: SendBar;
  private rows: Row[] = [];
  private skipped = 0;
  /** What has come during a pause, and how much of it there was no room for. */
  private waiting?: { rows: Row[]; dropped: number };
  private drawnFor?: string;
  private follows = true;
  private was = { top: 0, width: 0, height: 0 };

  constructor(
    private readonly choice: Choice,
    private readonly cleared: () => void,
  ) {
    const { list } = this;
    this.sender = new SendBar(choice);
    this.pause.setAttribute('aria-pressed', 'false');
    const tools = [
      this.pause,
      iconButton('trash', 'clear', () => this.clear()),
      iconButton('download', 'saveText', () => this.saveText(), ' txt'),
      iconButton('download', 'saveCapture', () => this.saveCapture(), ' pcap'),
    ];
    this.element.append(
      bar(this.filter, this.view, element('span', {}, ...tools)),
      this.saved,
      list,
      this.tally,
      this.sender.element,
    );
    for (const control of [this.filter, this.view]) control.addEventListener('input', () => this.refresh());
    list.addEventListener('scroll', () => this.scrolled());
  }

  add(rows: Row[], skipped: number): void {
    const { waiting } = this;
    this.skipped += skipped;
    if (waiting) {
      waiting.rows.push(...rows);
      waiting.dropped += waiting.rows.splice(0, Math.max(0, waiting.rows.length - (KEPT - 1))).length;
    } else {
      this.rows = [...this.rows, ...rows].slice(-KEPT);
      this.draw(rows);
    }
    this.showTally();
  }

  refresh(): void {
    const { choice } = this;
    this.sender.refresh();
    this.showTally();
    const key = JSON.stringify([
      choice.uart?.id,
      choice.uarts.map(({ label }) => label),
      this.filter.value,
      this.view.value,
    ]);
    if (key === this.drawnFor) return;
    this.drawnFor = key;
    this.follows = true;
    this.list.replaceChildren();
    this.list.dataset.empty = text(this.filter.value.trim() ? 'tally.noMatch' : 'noRows');
    fill(this.saved);
    this.draw(this.rows);
    this.showTally();
  }

  private named(row: Row): Row {
    return { ...row, port: this.choice.labelOf(row.port) };
  }

  /** Those of the chosen UART that hold the filter's text, as hex or as text. A gap in the record always shows. */
  private matching(rows: Row[]): Row[] {
    const wanted = this.filter.value.trim();
    const passes = (row: Row) => !wanted || row.errors.includes('skipped') || rowHolds(this.named(row), wanted);
    return rows.filter((row) => (!row.port || isShown(this.choice, row.port)) && passes(row));
  }

  private draw(rows: Row[]): void {
    const { list } = this;
    list.append(
      ...this.matching(rows)
        .slice(-DRAWN)
        .map((row) => this.rowElement(row)),
    );
    while (list.childElementCount > DRAWN) list.firstElementChild?.remove();
    if (this.follows) list.scrollTop = list.scrollHeight;
    this.was = { top: list.scrollTop, width: list.clientWidth, height: list.clientHeight };
  }

  /** Only the user's scrolling up stops the list from following. A change of its size scrolls it too. */
  private scrolled(): void {
    const { scrollTop: top, clientWidth: width, clientHeight: height, scrollHeight } = this.list;
    const { was } = this;
    if (scrollHeight - top - height < FOLLOWS_PX) this.follows = true;
    else if (top < was.top && width === was.width && height === was.height) this.follows = false;
    this.was = { top, width, height };
  }

  private rowElement(row: Row): HTMLElement {
    const { at, port, direction, gapMs, errors, note, hex } = row;
    const part = (name: string, content?: string | false) =>
      !!content && element('span', { class: `max3109-row-${name}` }, content);
    const head = element(
      'span',
      { class: 'max3109-row-head' },
      part('time', timeText(at)),
      part('direction', direction?.toUpperCase()),
      part('gap', gapMs !== undefined && `+${msText(gapMs)}`),
      part('port', port !== this.choice.uart?.id && this.choice.labelOf(port)),
      part('errors', errors.join(', ')),
    );
    const attributes = {
      class: 'max3109-traffic-row',
      'data-direction': direction ?? '',
      'data-errors': errors.join(' '),
    };
    return element(
      'div',
      attributes,
      head,
      part('data', !!hex && dataText(row, this.view.value as View)),
      part('note', note),
    );
  }

  private showTally(): void {
    const { rows, skipped, waiting, choice } = this;
    const discarded = (choice.uart ? [choice.uart] : choice.uarts).reduce(
      (sum, { open }) => sum + (open?.discardedBytes ?? 0),
      0,
    );
    const isFound = this.list.querySelector(':scope > :not([data-errors~="skipped"])') !== null;
    const parts = [
      this.filter.value.trim() && !isFound && text('tally.noMatch'),
      text(rows.length < KEPT ? 'tally.kept' : 'tally.newest', { n: rows.length }),
      this.list.childElementCount === DRAWN && text('tally.drawn', { n: DRAWN }),
      skipped > 0 && text('tally.skipped', { n: skipped }),
      discarded > 0 && text('tally.discarded', { n: discarded }),
      waiting && text('tally.paused', { n: waiting.rows.length + waiting.dropped }),
    ];
    fill(this.tally, parts.filter(Boolean).join(' · '));
  }

  private togglePause(): void {
    const { waiting } = this;
    this.waiting = waiting ? undefined : { rows: [], dropped: 0 };
    this.pause.setAttribute('aria-pressed', String(!waiting));
    if (!waiting) return this.showTally();
    const { rows, dropped } = waiting;
    this.follows = true;
    this.add(dropped ? [skippedRow('', rows[0].at, text('droppedInPause', { n: dropped })), ...rows] : rows, dropped);
  }

  private clear(): void {
    this.rows = [];
    this.skipped = 0;
    this.waiting &&= { rows: [], dropped: 0 };
    this.list.replaceChildren();
    fill(this.saved);
    this.showTally();
    this.cleared();
  }

  private saveText(): void {
    const lines = this.matching(this.rows).map((row) => `${rowText(this.named(row), this.view.value as View)}\n`);
    download('txt', lines);
  }

  private saveCapture(): void {
    const writer = new PcapWriter();
    const rows = this.matching(this.rows);
    download('pcap', [PcapWriter.header, ...rows.map((row) => writer.packet(row))]);
    fill(this.saved, rows.some(({ modbus }) => modbus) && note('info', WIRESHARK_ADVICE));
  }
}
