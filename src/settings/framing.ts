import type { Reader } from './reader';
import type { FramingSettings } from './types';

export const DAY_MS = 86_400_000;
const LARGEST_FRAME = 8 * 1024 * 1024;
const CHECKSUMS = ['none', 'nmea', 'dsmr', 'sum8', 'crc16-modbus', 'crc16-x25'] as const;
const PREFIX_BYTES = { uint8: 1, uint16be: 2, uint16le: 2, uint32be: 4, uint32le: 4 } as const;

/** The shortest frame that these settings can give, and the settings that make it so. */
function shortestFrame(framing: FramingSettings): [bytes: number, setting: string, cause: string] {
  const { split, start, delimiter, trailer, length, prefixOffset, prefixType } = framing;
  if (split === 'length') return [length, 'length', 'length'];
  if (split === 'prefix')
    return [prefixOffset + PREFIX_BYTES[prefixType], 'prefixOffset', 'prefixOffset and prefixType'];
  if (split === 'delimiter')
    return [start.length + delimiter.length + trailer, 'maxFrame', 'start, delimiter and trailer'];
  return [start.length, 'maxFrame', 'start'];
}

function checkFraming(framing: FramingSettings, read: Reader): void {
  const { split, delimiter, start, length, maxFrame } = framing;
  if (delimiter.length === 0)
    read.reject('delimiter', 'MISSING', 'which ends no frame. Give at least one byte, as in \\n.');
  const hidesCrc = split === 'delimiter' && delimiter.at(-1) === 0x21 && framing.trailer < 4;
  if (framing.checksum === 'dsmr' && hidesCrc) {
    read.reject(
      'checksum',
      'CONFLICT',
      'but its four digits follow the "!" that ends the frame. Set Trailer (trailer) to 6.',
    );
  }
  if (framing.resync && !start.length && split !== 'break') {
    read.warn('resync', 'NO_EFFECT', 'resync has no effect without a start marker. Give one (start), or turn it off.');
  }
  const [bytes, setting, cause] = shortestFrame(framing);
  if (bytes > maxFrame && read.sound('maxFrame', setting)) {
    read.refuse(
      setting,
      'CONFLICT',
      `By ${cause} a frame has at least ${bytes} bytes, but maxFrame is ${maxFrame}. Raise maxFrame.`,
    );
  }
  if (split === 'length' && length < start.length && read.sound('length')) {
    read.refuse(
      'length',
      'CONFLICT',
      `length is ${length}, but it counts the ${start.length} bytes of start. Raise length.`,
    );
  }
}

export function readFraming(read: Reader): FramingSettings {
  const split = read.choice(
    'split',
    ['delimiter', 'length', 'prefix', 'silence', 'timeout', 'break', 'none'],
    'delimiter',
  );
  const framed = read.when(split !== 'none');
  const delimited = read.when(split === 'delimiter');
  const prefixed = read.when(split === 'prefix');
  const size = { min: 0, max: LARGEST_FRAME, unit: 'bytes' };
  const time = { min: 0.01, max: DAY_MS, unit: 'ms' };
  const framing: FramingSettings = {
    split,
    delimiter: delimited.bytes('delimiter', [0x0a]),
    start: read.when(split !== 'break').bytes('start', []),
    strip: read.boolean('strip', false),
    resync: framed.boolean('resync', false),
    checksum: framed.choice('checksum', CHECKSUMS, 'none'),
    trailer: delimited.integer('trailer', { ...size, fallback: 0 }),
    length: split === 'length' ? read.integer('length', { ...size, min: 1 }) : 1,
    prefixOffset: prefixed.integer('prefixOffset', { ...size, fallback: 0 }),
    prefixType: prefixed.choice('prefixType', ['uint8', 'uint16be', 'uint16le', 'uint32be', 'uint32le'], 'uint8'),
    prefixAdjust: prefixed.integer('prefixAdjust', { ...size, min: -LARGEST_FRAME, fallback: 0 }),
    silenceMs: framed.number('silenceMs', split === 'silence' ? time : { ...time, min: 0, fallback: 0 }),
    windowMs: split === 'timeout' ? read.number('windowMs', time) : 0,
    maxFrame: read.integer('maxFrame', { ...size, min: 1, fallback: 65536 }),
  };
  checkFraming(framing, read);
  return framing;
}
