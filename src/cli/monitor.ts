import { once } from 'node:events';
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { count, describe, listed, Max3109Error } from '../common';
import { msText, PcapWriter, PortMonitor, type Row, rowText, sendTyped, SPELLINGS } from '../monitor';
import { HAD_CRC, type UnitCount, UnitCounts, WIRESHARK_ADVICE } from '../monitor';
import type { Port } from '../host';
import { Reader } from '../settings';
import { UsageError, type Values } from './arguments';
import { onLine, readLine } from './line';
import { type Outcome, table } from './outcome';
import { accept } from './settings';
import { readFormat } from './word-format';

/** What a timer can count. */
const LONGEST_S = 2_000_000;

/** Each packet is written at once, so that Wireshark can follow the file and a power cut loses little. */
function openCapture(path: string) {
  const attempt = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      const cause = (error as NodeJS.ErrnoException).code;
      throw new Max3109Error('PCAP', `${describe(path)} cannot be written (${cause}). Give --pcap another place.`);
    }
  };
  const file = attempt(() => openSync(path, 'w'));
  const writer = new PcapWriter();
  const write = (bytes: Uint8Array) => attempt(() => writeFileSync(file, bytes));
  write(PcapWriter.header);
  return { add: (row: Row) => write(writer.packet(row)), close: () => closeSync(file) };
}

async function sendLines(port: Port, spelling: string, signal: AbortSignal): Promise<void> {
  for await (const line of createInterface({ input: process.stdin, signal })) {
    try {
      const { hadCrc } = await sendTyped(port, line, spelling, signal);
      if (hadCrc) console.error(HAD_CRC);
    } catch (error) {
      if (!(error instanceof Max3109Error)) throw error;
      if (!signal.aborted) console.error(error.message);
    }
  }
}

function unitTable(units: UnitCount[]): string[] {
  const rows = units.map(({ unit, requests, timeouts, badCrcs, exceptions, replyMs }) => [
    ...[unit, requests, timeouts, badCrcs, exceptions].map(String),
    replyMs ? [replyMs.min, replyMs.mean, replyMs.max].map(msText).join(', ') : '',
  ]);
  const head = ['Unit', 'Requests', 'Time-outs', 'Bad CRCs', 'Exceptions', 'Reply: least, mean, most'];
  return rows.length ? table([head, ...rows]) : [];
}

function readOptions(values: Values) {
  if (values.baud === undefined) {
    throw new UsageError('monitor needs the rate, as in --baud 9600. "scan --find-rate" finds it.');
  }
  if (values.send !== undefined && !SPELLINGS.includes(values.send)) {
    throw new UsageError(`--send is ${describe(values.send)}. Choose ${listed(SPELLINGS)}.`);
  }
  const read = new Reader(values);
  const seconds = read.has('seconds') ? read.number('seconds', { min: 0.001, max: LONGEST_S }) : undefined;
  const view = read.choice('view', ['auto', 'hex', 'text'], 'auto');
  const place = readLine('monitor', values, { baud: values.baud, ...readFormat(values.format ?? '8N1') });
  return accept(read.result({ seconds, view, place }));
}

/** Prints a line's traffic until Ctrl-C or `--seconds`, and then its counts. */
export async function monitor(values: Values): Promise<Outcome> {
  const { seconds, view, place } = readOptions(values);
  const totals = { rows: 0, rxBytes: 0, txBytes: 0, rowsWithErrors: 0, gaps: 0 };
  const counts = new UnitCounts();

  await onLine(place, async (port, stop) => {
    const { signal } = stop;
    const capture = values.pcap === undefined ? undefined : openCapture(values.pcap);
    let failure: Max3109Error | undefined;
    const row = (row: Row) => {
      totals.rows++;
      if (row.direction) totals[`${row.direction}Bytes`] += row.hex.length / 2;
      if (row.errors.length) totals[row.errors.includes('skipped') ? 'gaps' : 'rowsWithErrors']++;
      if (!values.json) console.log(rowText(row, view));
      try {
        if (!failure) capture?.add(row);
      } catch (error) {
        failure = error as Max3109Error;
        stop.abort();
      }
    };
    // As when it is piped into head.
    process.stdout.on('error', () => stop.abort());
    port.on('condition', ({ error }) => error && console.error(error.message));
    const watching = new PortMonitor(port, port.name, { row, count: (more) => counts.add(more) });
    console.error(`Watching ${port.name}. Ctrl-C ends it.`);
    const timer = seconds && setTimeout(() => stop.abort(), 1000 * seconds);
    const sending = values.send && sendLines(port, values.send, signal);
    if (!signal.aborted) await once(signal, 'abort');
    clearTimeout(timer);
    await sending;
    await watching.close();
    capture?.close();
    if (failure) throw failure;
  });

  const units = counts.list();
  if (values.pcap !== undefined && units.length > 0) console.error(WIRESHARK_ADVICE);
  const summary =
    `${count(totals.rxBytes, 'byte')} received and ${totals.txBytes} sent, in ${count(totals.rows, 'row')}, ` +
    `${totals.rowsWithErrors} with errors.${totals.gaps ? ` The record has ${count(totals.gaps, 'gap')}.` : ''}`;
  return { ok: true, text: [summary, ...unitTable(units)].join('\n'), data: { ...totals, units } };
}
