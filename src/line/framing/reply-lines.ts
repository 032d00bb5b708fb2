import type { Frame } from './types';

const NEWLINE = Buffer.from('\n');
const isPromptText = (text: string) => /[>#$?]\s*$/.test(text);
const textOf = ({ bytes }: Frame) => bytes.toString('utf8', 0, 1024).replace(/^[\r\n]+/, '');

/** Gathers the frames of one reply: the first alone, or all up to one that begins with one of `ends`. */
export class ReplyLines {
  private readonly lines: Frame[] = [];
  private size = 0;

  /** `stripped`: the frames have lost their delimiters, so a newline goes between them. */
  constructor(
    private readonly ends: readonly string[],
    private readonly stripped: boolean,
    private readonly maxBytes: number,
  ) {}

  /** Gives the reply once it is complete. */
  add(frame: Frame): Frame | undefined {
    if (!this.ends.length) return frame;
    const text = textOf(frame);
    if (this.lines.length || text || frame.errors) this.lines.push(frame);
    this.size += frame.bytes.length + 1;
    const replyEnd = this.ends.find((end) => text.startsWith(end));
    if (replyEnd !== undefined) return { ...this.joined(this.lines), replyEnd };
    if (this.size <= this.maxBytes) return undefined;
    return this.joined([
      ...this.lines.slice(0, -1),
      { ...frame, errors: [...(frame.errors ?? []), 'overflow'], partial: true },
    ]);
  }

  /** A prompt such as `> ` has no delimiter behind it. */
  get expectsPrompt(): boolean {
    return this.ends.some(isPromptText);
  }

  isPrompt(unfinished: Frame): boolean {
    const text = textOf(unfinished).trimEnd();
    return this.ends.some((end) => isPromptText(end) && text === end.trimEnd());
  }

  /** As much as has come. */
  soFar(unfinished: Frame | undefined): Frame | undefined {
    const lines =
      unfinished && (unfinished.bytes.length || !this.lines.length) ? [...this.lines, unfinished] : this.lines;
    return lines.length ? { ...this.joined(lines), partial: true } : undefined;
  }

  private joined(lines: Frame[]): Frame {
    const parts = lines.flatMap(({ bytes }, i) => (i && this.stripped ? [NEWLINE, bytes] : [bytes]));
    const errors = [...new Set(lines.flatMap((line) => line.errors ?? []))];
    return {
      ...lines[0],
      bytes: Buffer.concat(parts),
      ...(errors.length > 0 && { errors }),
      ...(lines.some(({ partial }) => partial) && { partial: true }),
    };
  }
}
