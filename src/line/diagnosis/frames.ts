import { isDeepStrictEqual } from 'node:util';
import { type Discard, type Frame, type LineError, startsOf } from '../framing';
import { shareOf } from '../../settings';
import { FRAMING, type FramingSettings as Framing } from '../settings';
import { typed } from './text';
import { LAPSE_MS, type Trouble } from './trouble';

/** Discards are weighed against so many messages, and errors against so many. */
const MESSAGES = 32;
const LATEST = 8;
/** One or two may be the middle of a message at the start, or a banner. */
const ENOUGH = 3;
const DISCARDED_SHARE = 0.25;
/** With `ENOUGH` messages since, discards are over after this long. */
const CALM_MS = 5000;

/** A frame with what was discarded before it, or an unfinished one that a silence has discarded. */
interface Message {
  at: number;
  kept: number;
  start: number;
  silence: number;
  errors: LineError[];
}

const sum = (messages: Message[], key: 'kept' | 'start' | 'silence') =>
  messages.reduce((total, message) => total + message[key], 0);

/** Notices that much of what arrives is discarded, or that the frames which come out are of no use. */
export class Frames {
  private messages: Message[] = [];
  private beforeStart = 0;
  private framing?: Framing;

  frame({ bytes, errors = [] }: Frame, now: number): void {
    // A break is a signal, and a frame that is marked `line` may only have followed a restart.
    const faults = errors.filter((error) => error !== 'break' && error !== 'line');
    this.add({ at: now, kept: bytes.length, start: this.beforeStart, silence: 0, errors: faults });
  }

  discarded({ count, cause }: Discard, now: number): void {
    if (cause === 'start') this.beforeStart += count;
    if (cause === 'silence') this.add({ at: now, kept: 0, start: this.beforeStart, silence: count, errors: [] });
  }

  /** Bytes were damaged or missed, so what came before says nothing about the framing. */
  reset(): void {
    this.messages = [];
    this.beforeStart = 0;
  }

  review(now: number, settings: Framing): Trouble | undefined {
    const framing = shareOf(FRAMING, settings);
    if (this.framing && !isDeepStrictEqual(framing, this.framing)) this.reset();
    this.framing = framing;
    const last = this.messages.at(-1);
    if (!last || now - last.at >= LAPSE_MS) return undefined;
    return this.discards(now, framing) ?? this.errors(framing);
  }

  private add(message: Message): void {
    if (this.messages.push(message) > MESSAGES) this.messages.shift();
    this.beforeStart = 0;
  }

  private discards(now: number, framing: Framing): Trouble | undefined {
    const { messages } = this;
    const struck = messages.filter(({ start, silence }) => start + silence > 0);
    const last = struck.at(-1);
    if (!last || struck.length < ENOUGH) return undefined;
    if (now - last.at >= CALM_MS && messages.length - messages.indexOf(last) > ENOUGH) return undefined;
    const [start, silence] = [sum(struck, 'start'), sum(struck, 'silence')];
    if (start + silence < DISCARDED_SHARE * (start + silence + sum(messages, 'kept'))) return undefined;
    // The rest of a frame that a silence has cut has no start marker either.
    return 2 * struck.filter(({ silence }) => silence > 0).length >= struck.length
      ? atSilence(framing)
      : beforeStart(framing);
  }

  private errors(framing: Framing): Trouble | undefined {
    const latest = this.messages.filter(({ silence }) => !silence).slice(-LATEST);
    const failed = latest.filter(({ errors }) => errors.length > 0);
    const inRow = latest.slice(-ENOUGH);
    if (inRow.length > 1 && inRow.every(({ errors }) => errors.length > 0)) return damaged(failed, framing);
    // Messages that carry no checksum, as a meter's identification, may stand between those that fail theirs.
    const unsound = failed.filter(({ errors }) => errors.includes('checksum'));
    const goesOn = latest.slice(-2).some((message) => unsound.includes(message));
    return goesOn && unsound.length >= Math.max(ENOUGH, Math.floor(latest.length / 2))
      ? damaged(unsound, framing)
      : undefined;
  }
}

const discarded = (text: string, why: string): Trouble => ({
  kind: 'unframed',
  text: `bytes discarded ${text}`,
  message: `Much of what arrives is discarded: ${why}`,
});

function beforeStart(framing: Framing): Trouble {
  if (framing.split === 'break') {
    return discarded(
      'before a break (split)',
      "no break comes before it. Check the UART's Silence (silenceMs) and A message ends (split).",
    );
  }
  const markers = startsOf(framing).map(typed).join(' or ');
  return discarded(
    `before the start marker ${markers}`,
    `it does not follow the start marker ${markers}. Correct or empty the UART's Start marker (start), ` +
      'or add the markers of the other messages to Other starts (otherStarts).',
  );
}

const LENGTH_FIELD = 'Field position (prefixOffset), Field type (prefixType) and Add to length (prefixAdjust)';

function atSilence({ split, silenceMs }: Framing): Trouble {
  const end =
    split === 'length'
      ? 'Length (length)'
      : split === 'prefix'
        ? LENGTH_FIELD
        : 'Delimiter (delimiter) and Trailer (trailer)';
  return discarded(
    `at a silence of ${silenceMs} ms (silenceMs)`,
    `messages are unfinished when the line falls silent. Lengthen the UART's Silence (silenceMs), or check its ${end}.`,
  );
}

function damaged(failed: Message[], { checksum, split }: Framing): Trouble {
  const each = (error: LineError) => failed.slice(-ENOUGH).every(({ errors }) => errors.includes(error));
  const trouble = (text: string, message: string): Trouble => ({ kind: 'unframed', text, message });
  if (each('checksum')) {
    return trouble(
      `messages fail their checksum (${checksum})`,
      `Messages keep failing the checksum ${checksum}. Set the UART's Checksum (checksum) to the device's, and ` +
        'check where a message starts and ends.',
    );
  }
  if (each('overflow')) {
    const remedy = split === 'prefix' ? LENGTH_FIELD : 'A message ends (split)';
    return trouble(
      split === 'prefix' ? 'messages have impossible lengths' : 'messages are too long (maxFrame)',
      `Messages keep coming out in pieces. Check the UART's ${remedy}, and its Longest message (maxFrame).`,
    );
  }
  if (each('doubled')) {
    return trouble(
      'messages may hold a byte twice',
      "The chip may have doubled a byte in each message. Set the UART's Checksum (checksum), which mends that.",
    );
  }
  return trouble(
    'every message has errors',
    "Each message has errors, which msg.errors names. Check the cable and its ground, and the UART's settings.",
  );
}
