import { count, logOnce } from '../common';
import { findRate, parseRates, parseScan, type Sampled, scanLine, withProber } from '../modbus/scan';
import { escaped } from '../monitor';
import { UsageError, type Values } from './arguments';
import { onLine, readLine } from './line';
import { type Outcome, table } from './outcome';
import { accept, propertiesOf } from './settings';

/** In a file or a pipe, where a line cannot be written over. */
const LOGGED_EVERY_MS = 5000;
const SAMPLE_CHARACTERS = 48;
const ONLY_FOR_UNITS = ['units', 'fc', 'register', 'timeout-ms', 'modbus-framing'];
const KINDS: Record<Sampled['kind'], string> = {
  modbus: 'Modbus RTU',
  text: 'text',
  binary: 'bytes',
  damaged: 'damaged bytes',
  nothing: 'nothing',
  unreachable: 'not tried: the clock cannot give this rate',
};

/** Progress goes to stderr, so that stdout is the result alone. */
function progressLine() {
  const { stderr } = process;
  const log = logOnce(console.error, { againMs: LOGGED_EVERY_MS });
  return {
    show(doing: string, leftMs: number): void {
      const text = `${doing}, ${Math.ceil(leftMs / 1000)} s left`;
      if (stderr.isTTY) return void stderr.write(`\r${text}\x1b[K`);
      log(text, 'progress');
    },
    clear: () => void (stderr.isTTY && stderr.write('\r\x1b[K')),
  };
}

async function scanUnits(values: Values): Promise<Outcome> {
  const plan = accept(parseScan(propertiesOf(values)));
  const progress = progressLine();
  const result = await onLine(readLine('scan', values, { ...plan.lines[0] }), (port, { signal }) =>
    withProber(port, port.claim(signal), (probe) =>
      scanLine(probe, plan, {
        signal,
        onProgress({ trying: { unit, baud, format }, found, leftMs }) {
          const doing = unit ? `Asking unit ${unit} at ${baud} ${format}` : 'Listening for another master';
          progress.show(`${doing}, ${found.length} found`, leftMs);
        },
      }),
    ),
  ).finally(progress.clear);

  const { found, damaged, refused, stopped } = result;
  const remark = (unit: number, baud: number) => {
    const refusal = refused.find((each) => each.unit === unit && each.baud === baud);
    return refusal ? `refused the read with exception ${refusal.exception}` : '';
  };
  const rows = [
    ...found.map(({ unit, baud, format }) => [`unit ${unit}`, `${baud} ${format}`, remark(unit, baud)]),
    ...damaged.map(({ unit, baud, format }) => [
      `unit ${unit}?`,
      `${baud} ${format}`,
      'damaged replies: another format, or two devices with this unit',
    ]),
  ];
  const advice =
    'Check that A and B are not swapped, give --rs485 if RTS turns the transceiver, ' +
    'and try other --baud and --format, or --timeout-ms 600.';
  const verdict = `${stopped ? 'Stopped. ' : ''}Found ${count(found.length, 'unit')}.`;
  const text = [found.length || stopped ? verdict : `${verdict} ${advice}`, ...table(rows)].join('\n');
  return { ok: found.length > 0, text, data: result };
}

async function scanRates(values: Values): Promise<Outcome> {
  const stranger = ONLY_FOR_UNITS.find((option) => option in values);
  if (stranger) throw new UsageError(`--find-rate asks no unit, so it does not take --${stranger}.`);
  const plan = accept(parseRates(propertiesOf(values)));
  const progress = progressLine();
  const result = await onLine(readLine('scan', values, {}), (port, { signal }) =>
    withProber(
      port,
      port.claim(signal),
      (probe) =>
        findRate(probe, plan, {
          signal,
          onProgress: ({ trying, leftMs }) => progress.show(`Listening at ${trying.baud} ${trying.format}`, leftMs),
        }),
      plan.lines[0],
    ),
  ).finally(progress.clear);

  const { heard, best, equals, stopped } = result;
  const rows = heard.map(({ baud, format, kind, bytes, errors, sample }) => [
    `${baud} ${format}`,
    KINDS[kind],
    bytes ? `${count(bytes, 'byte')}, ${errors} damaged` : '',
    escaped(Buffer.from(sample, 'hex')).slice(0, SAMPLE_CHARACTERS),
  ]);
  const named = (best ? [best, ...equals] : []).map(({ baud, format }) => `${baud} ${format}`).join(', ');
  const verdict = best
    ? `${equals.length ? 'Equally likely' : 'Likeliest'}: ${named}.`
    : 'No setting heard sound bytes. Check the wiring, and try other --baud or a longer --listen-ms.';
  return { ok: !!best, text: [`${stopped ? 'Stopped. ' : ''}${verdict}`, ...table(rows)].join('\n'), data: result };
}

/** The Modbus units on a line, or with `--find-rate` the settings of a device that only talks. */
export const scan = (values: Values): Promise<Outcome> => (values['find-rate'] ? scanRates(values) : scanUnits(values));
