import { Timer, type VirtualClock } from '../virtual-clock';
import { type Line, type LineInput, Mark } from './line';
import { Waveform } from './waveform';

export interface Listener {
  /** The line moves. Returns the settings to sample it with, or null to ignore it. */
  notice(): Line | null;
  accept(word: number, line: Line): void;
}

/** Within this, mid-bit sampling cannot go wrong in a word of any length. */
const SAFE_RATE_ERROR = 0.025;

/**
 * A receiver's input. Between ends that agree it hands each word over whole, which is fast.
 * Otherwise it draws the sender's edges and samples them as a UART does.
 */
export class Sampler implements LineInput {
  private readonly waveform = new Waveform();
  private readonly sampled: Timer;
  /** The settings of the word being received. */
  private line: Line | null = null;
  /** Set while a word is being handed over whole. */
  private sender: Line | null = null;
  private word = 0;
  private start = 0;

  constructor(
    private readonly clock: VirtualClock,
    private readonly listener: Listener,
  ) {
    this.sampled = new Timer(clock, () => this.sample());
  }

  /** When the word being received will be complete, or Infinity. */
  get dueAt(): number {
    return this.sender ? this.start + this.sender.wordMs : this.sampled.time;
  }

  begin(word: number, sender: Line): void {
    const line = this.listener.notice();
    if (!line) return;
    if (this.sampled.armed || !agree(sender, line)) {
      this.waveform.draw(word, sender, this.clock.now(), Number(sender.coding !== line.coding));
      this.hunt(line);
      return;
    }
    if (!this.waveform.idle) this.waveform.rest(1);
    this.line = line;
    this.sender = sender;
    this.word = word;
    this.start = this.clock.now();
  }

  end(damage: number): void {
    if (!this.sender || !this.line) return;
    this.sender = null;
    this.listener.accept(this.word ^ damage, this.line);
  }

  cut(): void {
    if (this.sender || this.sampled.armed) this.force(1, this.line);
  }

  hold(low: boolean): void {
    this.force(low ? 0 : 1, this.listener.notice());
  }

  /** The receiver was reset, and loses the word it had begun. */
  forget(): void {
    this.sender = null;
    this.sampled.cancel();
    this.waveform.rest(1);
  }

  private force(level: number, line: Line | null): void {
    if (!line) return this.forget();
    if (this.sender) this.waveform.draw(this.word, this.sender, this.start, 0);
    this.sender = null;
    this.waveform.force(this.clock.now(), level);
    this.hunt(line);
  }

  private hunt(line: Line): void {
    if (this.sampled.armed) return;
    this.line = line;
    this.start = this.waveform.nextFall();
    // Only the first stop bit is looked at, and the hunt goes on from its middle.
    if (this.start !== Infinity) this.sampled.at(this.start + (line.bits + 1 + 9 / 16) * line.bitMs);
  }

  private sample(): void {
    const line = this.line;
    if (!line) return;
    const word = this.readWord(line);
    this.hunt(line);
    if (word >= 0) this.listener.accept(word, line);
  }

  /** Takes three samples of each bit and votes. Returns -1 if the start bit was only a glitch. */
  private readWord(line: Line): number {
    let levels = 0;
    let marks = 0;
    for (let bit = 0; bit < line.bits + 2; bit++) {
      let highs = 0;
      for (let tick = 7; tick <= 9; tick++) highs += this.waveform.levelAt(this.start + (bit + tick / 16) * line.bitMs);
      if (highs >= 2 && bit === 0) return -1;
      if (highs >= 2) levels |= 1 << (bit - 1);
      if (highs % 3 !== 0) marks |= Mark.noise;
    }
    if (levels === 0) return Mark.break | Mark.badStop;
    return levels >> line.bits ? (levels ^ (1 << line.bits)) | marks : levels | marks | Mark.badStop;
  }
}

function agree(a: Line, b: Line): boolean {
  return a.bits === b.bits && a.coding === b.coding && Math.abs(a.bitMs - b.bitMs) <= SAFE_RATE_ERROR * b.bitMs;
}
