import {
  bytes,
  choice,
  DAY_MS,
  flag,
  integer,
  number,
  type RawSettings,
  type Reader,
  type Values,
} from '../../settings';

const LARGEST_FRAME = 8 * 1024 * 1024;
const CHECKSUMS = ['none', 'nmea', 'dsmr', 'sum8', 'crc16-modbus', 'crc16-x25'] as const;
const PREFIX_BYTES = { uint8: 1, uint16be: 2, uint16le: 2, uint32be: 4, uint32le: 4 } as const;

const size = { min: 0, max: LARGEST_FRAME, unit: 'bytes' };
const time = { max: DAY_MS, unit: 'ms' };
const by =
  (mode: string) =>
  ({ split }: RawSettings) =>
    split === mode;
const framed = ({ split }: RawSettings) => split !== 'none';
const neededBy =
  (mode: string) =>
  ({ split }: RawSettings) =>
    split === mode ? undefined : 0;

export const FRAMING = {
  split: choice('Where a frame ends: see below', [
    'delimiter',
    'length',
    'prefix',
    'silence',
    'timeout',
    'break',
    'none',
  ]),
  delimiter: bytes('With `delimiter`: what ends a frame', { default: '\\n', when: by('delimiter') }),
  start: bytes('What opens a frame. What comes before it is dropped', { when: ({ split }) => split !== 'break' }),
  strip: flag('Removes `start` and `delimiter` from the payload'),
  resync: flag('A `start` inside a frame ends that frame as `partial`, and opens the next', { when: framed }),
  checksum: choice('A frame that fails still comes out, with `checksum` in `errors`', CHECKSUMS, { when: framed }),
  trailer: integer('With `delimiter`: what follows it in the frame', { ...size, default: 0, when: by('delimiter') }),
  length: integer("With `length`: the frame's size, `start` included", { ...size, min: 1, when: by('length') }),
  prefixOffset: integer("With `prefix`: where the length field is, from the frame's first byte", {
    ...size,
    default: 0,
    when: by('prefix'),
  }),
  prefixType: choice(
    'With `prefix`: the type of that field',
    ['uint8', 'uint16be', 'uint16le', 'uint32be', 'uint32le'],
    { when: by('prefix') },
  ),
  prefixAdjust: integer("With `prefix`: the whole frame's size is that field plus this", {
    ...size,
    min: -LARGEST_FRAME,
    default: 0,
    when: by('prefix'),
  }),
  silenceMs: number(
    'With `silence` or `break`, a silence this long ends a frame. In other modes it drops an unfinished one',
    {
      ...time,
      min: ({ split }) => (split === 'silence' ? 0.01 : 0),
      default: neededBy('silence'),
      shown: 'none',
      when: framed,
    },
  ),
  windowMs: number('With `timeout`: how long after its first byte a frame ends', {
    ...time,
    min: 0.01,
    default: neededBy('timeout'),
    shown: 'required',
    when: by('timeout'),
  }),
  maxFrame: integer('A longer frame comes in pieces, each marked `overflow`', { ...size, min: 1, default: 65536 }),
};

export type FramingSettings = Values<typeof FRAMING>;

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

export function checkFraming(framing: FramingSettings, read: Reader): void {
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
  const [least, setting, cause] = shortestFrame(framing);
  if (least > maxFrame && read.sound('maxFrame', setting)) {
    read.refuse(
      setting,
      'CONFLICT',
      `By ${cause} a frame has at least ${least} bytes, but maxFrame is ${maxFrame}. Raise maxFrame.`,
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
