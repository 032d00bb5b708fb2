import { exportMap } from '../../../src/modbus/map/import/export';
import type { RegisterMap } from '../../../src/modbus/map';
import { tableOf } from '../../../src/modbus/pdu/functions';
import { element, fill } from '../../editor/dom';
import type { NodeForm, OpenForm } from '../../editor/open-form';
import { review } from '../../editor/review';
import { textOf } from '../../editor/values';
import { checkMap, rowsOf } from './check';
import { Entries } from './entries';
import { ImportPanel } from './import-panel';
import { Live } from './live';
import { FieldTable } from './table';

const READS_SHOWN = 40;

function showReads(form: OpenForm, map: RegisterMap | undefined): void {
  const reads = map?.plan() ?? [];
  const spans = reads.slice(0, READS_SHOWN).map(({ fc, address, quantity }) => {
    const span = quantity > 1 ? `${address}–${address + quantity - 1}` : address;
    return element('code', {}, `${tableOf(fc)} ${span}`);
  });
  const title = map ? form.text('reads.count', { count: reads.length }) : form.text('reads.unknown');
  fill(form.find('[data-reads]'), element('span', {}, title), ...spans, reads.length > READS_SHOWN && '…');
}

function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: 'text/csv' }));
  element('a', { href, download: `${name || 'map'}.csv` }).click();
  window.setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const mapForm: NodeForm = {
  label: (node) => node._('label', { count: rowsOf(node.fields)?.length ?? 0 }),
  review: (raw) => review(checkMap, raw),

  open(form) {
    const entries = new Entries();
    form.bind('fields', entries);
    const live = new Live(form, entries);
    const table = new FieldTable(form, entries, live);
    const importing = form.find<HTMLDetailsElement>('[data-import]');
    const panel = new ImportPanel(form, entries, () => {
      importing.open = false;
      table.showAll();
      form.refresh();
      readNow.focus();
    });
    importing.open = entries.all.length === 0 || panel.isWaiting;

    const readNow = form.find<HTMLButtonElement>('[data-read]');
    let isReading = false;
    readNow.addEventListener('click', () => {
      if (isReading) return;
      isReading = true;
      void live.read(table.found).finally(() => (isReading = false));
    });
    form.find('[data-export]').addEventListener('click', () => {
      const map = form.raw();
      download(
        textOf(map.name),
        exportMap(
          entries.all.map(({ field }) => field),
          map,
        ),
      );
    });

    return (raw) => {
      form.facts.filled = String(entries.all.length > 0);
      fill(form.find('[data-replace]'), form.text(entries.all.length > 0 ? 'import.replace' : 'import.use'));
      panel.paint();
      table.paint();
      showReads(form, review(checkMap, raw).value);
    };
  },
};
