import { describe } from '../../common';
import { bytes, choice, custom, flag, integer, type RawSettings, type Reader, time, type Values } from '../../settings';
import { readBytes } from '../../settings/bytes';

const LARGEST_FRAME = 8 * 1024 * 1024;
const CHECKSUMS = ['none', 'nmea', 'dsmr', 'sum8', 'crc16-modbus', 'crc16-x25', 'bcc'] as const;
const MOST_STARTS = 16;
const PREFIX_BYTES = { uint8: 1, uint16be: 2, uint16le: 2, uint32be: 4, uint32le: 4 } as const;

const size = { min: 0, max: LARGEST_FRAME, unit: 'bytes' };
const by =
  (mode: string) =>
  ({ split }: RawSettings) =>
    split === mode;
const framed = ({ split }: RawSettings) => split !== 'none';
const neededBy =
  (mode: string) =>
  ({ split }: RawSettings) =>
    split === mode ? undefined : 0;

const marked = ({ split }: RawSettings) => split !== 'break';

/** A list, or one text with commas between the markers. */
function readMarkers(read: Reader, name: string): number[][] {
  if (!read.has(name)) return [];
  const value = typeof read.raw[name] === 'string' ? read.text(name, '') : read.raw[name];
  const typed = typeof value === 'string' && value.split(',').map((text) => text.trim());
  const list: unknown[] = typed ? typed.filter(Boolean) : Array.isArray(value) ? value : [value];
  if (list.length > MOST_STARTS)
    read.reject(name, 'OUT_OF_RANGE', `which is too many. Give at most ${MOST_STARTS} markers.`);
  return list.slice(0, MOST_STARTS).flatMap((item) => {
    const marker = readBytes(item);
    if ('bytes' in marker && marker.bytes.length > 0) return [marker.bytes];
    const { code, why } =
      'bytes' in marker ? ({ code: 'INVALID', why: 'which is empty. Leave it out.' } as const) : marker;
    read.refuse(name, code, `${name} holds ${describe(item)}, ${why}`);
    return [];
  });
}

function readTrailer(read: Reader, name: string): number | 'line' {
  const value = read.raw[name];
  if (typeof value !== 'string' || !/^\s*[a-z]/i.test(value)) return read.integer(name, { ...size, fallback: 0 });
  if (/^\s*line\s*$/i.test(value)) return 'line';
  read.reject(name, 'INVALID', 'which is not a number of bytes. Give one, or "line" for all up to the next line feed.');
  return 0;
}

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
  start: bytes('What opens a frame. What comes before it is dropped', { when: marked }),
  otherStarts: custom<number[][], readonly (string | readonly number[])[]>(
    'Further start markers, as a list or with commas between them. Each opens a frame as `start` does',
    readMarkers,
    { default: '', when: marked },
  ),
  strip: flag('Removes `start` and `delimiter` from the payload'),
  resync: flag('A `start` inside a frame ends that frame as `partial`, and opens the next', { when: framed }),
  checksum: choice('A frame that fails still comes out, with `checksum` in `errors`', CHECKSUMS, { when: framed }),
  trailer: custom(
    'With `delimiter`: how many bytes follow it in the frame, or `line` for all up to the next line feed',
    readTrailer,
    { default: 0, when: by('delimiter') },
  ),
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
  silenceMs: time(
    'With `silence` or `break`, a silence this long ends a frame. In other modes it drops an unfinished one',
    { min: ({ split }) => (split === 'silence' ? 0.01 : 0), default: neededBy('silence'), shown: 'none', when: framed },
  ),
  windowMs: time('With `timeout`: how long after its first byte a frame ends', {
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
    return [
      start.length + delimiter.length + (trailer === 'line' ? 1 : trailer),
      'maxFrame',
      'start, delimiter and trailer',
    ];
  return [start.length, 'maxFrame', 'start'];
}

function checkStarts({ start, otherStarts }: FramingSettings, read: Reader): void {
  if (otherStarts.length > 0 && !start.length && read.sound('start')) {
    read.reject(
      'otherStarts',
      'CONFLICT',
      'but there is no first start marker. Give one of them as Start marker (start).',
    );
  }
  // With a comma around each byte, one text holds another only where its bytes do.
  const texts = [...new Set([start, ...otherStarts].map((marker) => `,${marker.join()},`))];
  if (texts.some((text) => texts.some((other) => other !== text && text.includes(other)))) {
    read.reject('otherStarts', 'CONFLICT', 'but one start marker holds another. Keep only the shorter one.');
  }
}

export function checkFraming(framing: FramingSettings, read: Reader): void {
  const { split, delimiter, start, trailer, length, maxFrame } = framing;
  checkStarts(framing, read);
  if (delimiter.length === 0)
    read.reject('delimiter', 'MISSING', 'which ends no frame. Give at least one byte, as in \\n.');
  const hidesCrc = split === 'delimiter' && delimiter.at(-1) === 0x21 && trailer !== 'line' && trailer < 4;
  if (framing.checksum === 'dsmr' && hidesCrc) {
    read.reject(
      'checksum',
      'CONFLICT',
      'but its four digits follow the "!" that ends the frame. Set Trailer (trailer) to line.',
    );
  }
  if (
    framing.checksum === 'bcc' &&
    split === 'delimiter' &&
    delimiter.at(-1) === 0x03 &&
    !trailer &&
    read.sound('trailer')
  ) {
    read.reject(
      'checksum',
      'CONFLICT',
      'but its byte follows the ETX that ends the frame. Set Trailer (trailer) to 1.',
    );
  }
  if (framing.resync && !start.length && split !== 'break') {
    read.warn(
      'resync',
      'NO_EFFECT',
      'resync has no effect without a start marker. Give one as Start marker (start), or turn it off.',
    );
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
      `length is ${length}, but it counts the ${start.length} bytes of the start marker. Raise length.`,
    );
  }
}
