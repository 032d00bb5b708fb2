/** A UART's settings for common devices, as they are typed into its form. */
import type { RawSettings } from '../../settings';

/** What every preset sets, so that nothing of an earlier one lingers. How the board is wired is left alone. */
export const PLAIN = {
  dataBits: 8,
  parity: 'none',
  stopBits: 1,
  modbusFraming: 'rtu',
  flow: 'none',
  flowDirection: 'both',
  rs485: false,
  multidrop: false,
  split: 'delimiter',
  delimiter: '\\n',
  start: '',
  otherStarts: '',
  strip: false,
  resync: false,
  checksum: 'none',
  trailer: 0,
  silenceMs: '',
  payload: 'string',
  encoding: 'utf8',
  append: '',
  markMs: '',
  responseMs: 1000,
  replyEnds: '',
  skipEcho: false,
};
const BINARY = { ...PLAIN, payload: 'buffer' };
const BYTES = { ...BINARY, split: 'none' };
const LINES = { ...PLAIN, delimiter: '\\r\\n', strip: true };
const DMX = { baud: 250000, stopBits: 2, rs485: true };

const BY_ID = {
  // The silence is 3.5 words of 11 bits.
  modbus: { ...BYTES, baud: 19200, parity: 'even', rs485: true, split: 'silence', silenceMs: 2.01 },
  modbusAscii: { ...LINES, baud: 19200, dataBits: 7, parity: 'even', rs485: true, modbusFraming: 'ascii' },
  nmea: {
    ...LINES,
    baud: 4800,
    start: '$',
    otherStarts: '!',
    strip: false,
    resync: true,
    checksum: 'nmea',
    append: '\\r\\n',
    responseMs: 2000,
  },
  dsmr: {
    ...PLAIN,
    baud: 115200,
    start: '/',
    delimiter: '\\r\\n!',
    trailer: 'line',
    checksum: 'dsmr',
    silenceMs: 200,
    responseMs: 12_000,
  },
  sml: {
    ...BINARY,
    baud: 9600,
    start: '1B 1B 1B 1B 01 01 01 01',
    delimiter: '1B 1B 1B 1B 1A',
    trailer: 3,
    resync: true,
    checksum: 'crc16-x25',
    responseMs: 6000,
  },
  // A meter that stays at 300 baud takes a minute for a readout of 1800 bytes.
  iec62056: {
    ...PLAIN,
    baud: 300,
    dataBits: 7,
    parity: 'even',
    start: '\\x02',
    otherStarts: '/, \\x01, \\x06, \\x15',
    delimiter: '\\x03',
    trailer: 1,
    checksum: 'bcc',
    skipEcho: true,
    responseMs: 60_000,
  },
  vedirect: {
    ...PLAIN,
    baud: 19200,
    delimiter: 'Checksum\\t',
    trailer: 1,
    checksum: 'sum8',
    encoding: 'latin1',
    responseMs: 3000,
  },
  // Its replies are of three shapes, one of them a single byte, so only silence ends them all. The longest, of 261
  // bytes, takes 1.2 s, and may begin after 0.2 s.
  mbus: { ...BINARY, baud: 2400, parity: 'even', split: 'silence', silenceMs: 25, responseMs: 2000 },
  modem: {
    ...LINES,
    baud: 115200,
    flow: 'rtscts',
    append: '\\r',
    skipEcho: true,
    responseMs: 10_000,
    replyEnds: 'OK, ERROR, +CME ERROR, +CMS ERROR, CONNECT, NO CARRIER, NO ANSWER, NO DIALTONE, BUSY, >',
  },
  dmx: { ...BYTES, ...DMX, markMs: 0.016 },
  dmxIn: { ...BINARY, ...DMX, split: 'break' },
  sdi12: { ...LINES, baud: 1200, dataBits: 7, parity: 'even', markMs: 9, skipEcho: true },
  midi: { ...BYTES, baud: 31250 },
  console: { ...PLAIN, baud: 115200, strip: true, append: '\\n' },
};

export type PresetId = keyof typeof BY_ID;
export const PRESETS: Record<string, RawSettings> = BY_ID;
