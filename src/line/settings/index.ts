/** The settings of one UART. Pure, so the editor runs it too. */
import type { Checked } from '../../common';
import {
  bytes,
  choice,
  custom,
  DAY_MS,
  flag,
  integer,
  type RawSettings,
  Reader,
  readSettings,
  shareOf,
  time,
  type Values,
} from '../../settings';
import { checkFraming, FRAMING, type FramingSettings } from './framing';
import { LINE, type LineSettings } from './line';
import { checkLine } from './line-rules';
import { readReplyEnds } from './reply-ends';

export * from './framing';
export * from './line';

export const PAYLOAD = {
  payload: choice('The type of what is received', ['string', 'buffer']),
  encoding: choice('For text in both directions', ['utf8', 'latin1', 'ascii', 'hex']),
  append: bytes('Added to every payload that is sent'),
};

export const MESSAGES = {
  ...PAYLOAD,
  trace: flag('Logs all bytes in hex'),
  markMs: time('How long the line is high after a break that is sent', {
    max: 60_000,
    default: 0,
    newNode: '',
    shown: 'two bits',
  }),
  responseMs: integer("A request's time-out, from its last stop bit", {
    min: 1,
    max: DAY_MS,
    unit: 'ms',
    default: 1000,
  }),
  replyEnds: custom(
    'Texts, as a list or with commas between them. A reply is all frames up to the first that begins with one',
    (read) => readReplyEnds(read, read.raw.replyEnds),
    { default: '' },
  ),
  skipEcho: flag("A request's own bytes are dropped if they come back first"),
};

const rest = { max: DAY_MS, unit: 'ms', default: 100 };

/** How transactions take turns on the line. */
export const TURNS = {
  guardMs: integer('Rest after a time-out. A reply that comes within it is not taken for the next one', rest),
  broadcastMs: integer('Rest after a [Modbus broadcast](modbus.md#the-line)', rest),
  pauseMs: time('The least quiet time between one transaction and the next, whoever asks', { max: 60_000, default: 0 }),
  lateMs: time('How long after a time-out [a Modbus reply may still come](modbus.md#late-replies)', {
    max: 600_000,
    optional: true,
    shown: 'by time-out',
  }),
  maxQueue: integer('Requests that may wait. One more fails at once', {
    min: 1,
    max: 100_000,
    unit: 'requests',
    default: 1000,
  }),
};

export type PayloadSettings = Values<typeof PAYLOAD>;
export interface UartSettings extends LineSettings, FramingSettings, Values<typeof MESSAGES>, Values<typeof TURNS> {
  /** Only a serial port of the operating system has these. */
  latencyMs?: number;
  noEcho?: boolean;
}

/** Takes its own result as input, so `parseUart({ ...settings, baud })` checks a change. */
export function parseUart(raw: RawSettings): Checked<UartSettings> {
  const read = new Reader(raw);
  const line = readSettings(read, LINE);
  line.special = [...new Set(line.special)];
  if (line.stationFromPins) line.station ??= 0;
  checkLine(line, read);
  const framing = readSettings(read, FRAMING);
  checkFraming(framing, read);
  return read.result({ ...line, ...framing, ...readSettings(read, { ...MESSAGES, ...TURNS }) });
}

/** The part of a port's settings that reaches the chip. */
export const readLineOf = (settings: LineSettings): LineSettings => shareOf(LINE, settings);
