import type { PortConfig } from '../config';
import { type Chunk, type Mark, startsOf } from '../framing';
import { isRestart, misread } from './line-errors';
import { isText, suggestDelimiter, typed } from './text';
import { LAPSE_MS, type Trouble } from './trouble';

/** What follows a frame this closely may be a prompt, or the start of the next. */
const TAIL_MS = 1000;
const PATIENCE_MS = 3000;
const SAMPLE_BYTES = 2048;
/** With fewer sound bytes than this share, the others are no guide either. */
const SOUND_SHARE = 0.98;
/** A pause between messages, unless words are so slow that it takes some of them. */
const PAUSE_MS = 20;
const PAUSE_WORDS = 8;

const ENDS = 'A message ends (split)';

const isDamage = (mark: Mark) => ['framing', 'parity', 'noise', 'line'].includes(mark.error) && !isRestart(mark);

/** Notices bytes that no frame takes, and what in them would end one. */
export class Unframed {
  private readonly sample = Buffer.alloc(SAMPLE_BYTES);
  private readonly damaged = new Uint8Array(SAMPLE_BYTES);
  private length = 0;
  private lastBytes: number[] = [];
  private firstAt = 0;
  private lastAt = 0;
  private framedAt = -Infinity;
  private damagedAt = -Infinity;
  private rule = '';

  received({ bytes, marks, firstAt, lastAt }: Chunk, wordMs: number): void {
    const damage = marks.filter(isDamage);
    if (damage.length) this.damagedAt = lastAt;
    if (lastAt < this.framedAt + TAIL_MS) return;
    if (!this.length) this.firstAt = firstAt;
    else if (this.pausedBy(firstAt, wordMs)) this.lastBytes.push(this.sample[this.length - 1]);
    for (const { from, to } of damage) this.damaged.fill(1, this.length + Math.max(from, 0), this.length + to);
    this.length += bytes.copy(this.sample, this.length);
    this.lastAt = lastAt;
  }

  framed(now: number): void {
    this.framedAt = now;
    if (this.length) this.reset();
  }

  reset(): void {
    this.damaged.fill(0);
    this.length = 0;
    this.lastBytes = [];
  }

  /** `framing`: somebody listens, so that each frame is seen here. */
  review(now: number, config: PortConfig, wordMs: number, framing: boolean): Trouble | undefined {
    const rule = [config.split, config.delimiter, ...startsOf(config), config.baud].join(' ');
    if ((this.rule && rule !== this.rule) || now - this.lastAt >= LAPSE_MS) this.reset();
    this.rule = rule;
    if (!this.length || now - this.firstAt < PATIENCE_MS) return undefined;
    const sample = this.sample.subarray(0, this.length);
    // No advice is drawn from damaged bytes.
    const sound = Buffer.from(sample.filter((_, at) => !this.damaged[at]));
    const trouble = this.explain(sound, now, config, wordMs, framing);
    if (!trouble) return void this.reset();
    const wrongSetting = misread(sound);
    if (wrongSetting) return { ...wrongSetting, kind: 'unframed' };
    // At a wrong rate, a short message can arrive without any error.
    const readable = sound.length >= SOUND_SHARE * sample.length && isText(sound);
    return now - this.damagedAt < LAPSE_MS && !readable ? UNREADABLE : trouble;
  }

  private explain(
    sound: Buffer,
    now: number,
    config: PortConfig,
    wordMs: number,
    framing: boolean,
  ): Trouble | undefined {
    const sample = this.sample.subarray(0, this.length);
    const lacks = (marker: readonly number[]) => !sample.includes(Buffer.from(marker));
    const starts = startsOf(config);
    if (config.split === 'delimiter' && lacks(config.delimiter)) {
      const lastBytes = [...this.lastBytes, ...(this.pausedBy(now, wordMs) ? sample.subarray(-1) : [])];
      return noDelimiter(config, suggestDelimiter(sound, lastBytes));
    }
    if (starts.length && starts.every(lacks)) return noStart(config);
    if (framing && config.split === 'silence') return NO_SILENCE;
    if (framing && config.split === 'prefix') return NO_LENGTH;
    return undefined;
  }

  private pausedBy(time: number, wordMs: number): boolean {
    return this.length < SAMPLE_BYTES && time - this.lastAt > Math.max(PAUSE_MS, PAUSE_WORDS * wordMs);
  }
}

const unframed = (text: string, why: string): Trouble => ({
  kind: 'unframed',
  text,
  message: `Bytes arrive, but no message ends: ${why}`,
});

function noDelimiter({ delimiter }: PortConfig, suggested: Buffer | undefined): Trouble {
  const lacking = `the delimiter ${typed(delimiter)} is not among them.`;
  if (!suggested) {
    const remedy = `They suggest no other. Set the UART's ${ENDS} to a silence or a length, or check its Baud rate (baud).`;
    return unframed(`no delimiter ${typed(delimiter)} in the data`, `${lacking} ${remedy}`);
  }
  const remedy = `They suggest ${typed(suggested)}. Set the UART's Delimiter (delimiter) to that.`;
  return unframed(`no delimiter ${typed(delimiter)}, try ${typed(suggested)}`, `${lacking} ${remedy}`);
}

const noStart = ({ start }: PortConfig) =>
  unframed(
    `no start marker ${typed(start)} in the data`,
    `the start marker ${typed(start)} is not among them. Correct the UART's Start marker (start), or empty it.`,
  );

const UNREADABLE = unframed(
  'unreadable bytes: wrong baud rate or format?',
  "they cannot be read, and some had errors. Check the UART's Baud rate (baud) and Format (dataBits, parity).",
);

const NO_SILENCE = unframed(
  'no silence ends a message',
  `the line is never quiet for long enough. Shorten the UART's Silence (silenceMs), or change ${ENDS}.`,
);

const NO_LENGTH = unframed(
  'message is shorter than its length field',
  "the length field promises more bytes than come. Check the UART's Field position (prefixOffset), " +
    'Field type (prefixType) and Add to length (prefixAdjust).',
);
