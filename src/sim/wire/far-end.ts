import type { Uart } from '../chip/uart';
import { Timer } from '../virtual-clock';
import type { World } from '../world';
import { type Line, Mark } from './line';
import { type Listener, Sampler } from './sampler';
import type { Step } from './tokens';

const BREAK_WORDS = 2;
/** `count=N` repeats with a prime period, so a lost FIFO's worth of bytes shows. */
const COUNT_PERIOD = 251;

/** The UART at the other end of a cable. */
export class FarEnd implements Listener {
  readonly input: Sampler;
  /** Its own settings, or null to follow the chip's. */
  fixed: Line | null = null;
  /** What a device keeps to while a scan tries other settings on the chip. */
  kept: Line | null = null;
  /** Words not yet finished. */
  queued = 0;
  readonly listeners: ((byte: number, damaged: boolean) => void)[] = [];

  private readonly output: Sampler;
  private readonly done: Timer;
  private steps: Step[] = [];
  private next = 0;
  private counted = 0;
  private doing: 'word' | 'break' | 'gap' = 'gap';
  private opposed = false;
  private collided = false;

  constructor(
    private readonly world: World,
    private readonly uart: Uart,
  ) {
    this.input = new Sampler(world.clock, this);
    this.output = uart.receiver.tap();
    this.done = new Timer(world.clock, () => this.finish());
  }

  /** The settings that it sends with. */
  get line(): Line {
    return this.fixed ?? this.kept ?? this.uart.config.rxLine;
  }

  notice(): Line | null {
    return this.listeners.length > 0 ? (this.fixed ?? this.kept ?? this.uart.config.txLine) : null;
  }

  accept(word: number, line: Line): void {
    const damaged = (word & Mark.badStop) !== 0 || line.hasParityError(word);
    for (const listener of this.listeners) listener(word & line.dataMask, damaged);
  }

  send(steps: readonly Step[]): void {
    for (const step of steps) {
      this.steps.push(step);
      if (step.kind !== 'gap') this.queued += step.kind === 'count' ? step.value : 1;
    }
    this.resume();
  }

  /** Goes on if flow control allows. It starts as an event of its own, after whatever else happens at this instant. */
  resume(): void {
    if (this.done.armed || this.next === this.steps.length) return;
    this.doing = 'gap';
    this.done.after(0);
  }

  /** The chip's RS-485 driver takes or leaves the pair. */
  oppose(on: boolean): void {
    this.opposed = on;
    if (on) this.collided = true;
  }

  private finish(): void {
    const did = this.doing;
    this.doing = 'gap';
    if (did !== 'gap') {
      this.queued--;
      if (this.collided) this.uart.counters.collisions++;
    }
    if (did === 'word') this.output.end(this.collided ? this.world.random.byte() & this.line.dataMask || 1 : 0);
    if (did === 'break') {
      this.output.hold(false);
      this.done.after(this.line.bitMs);
    } else if (this.next < this.steps.length && !this.uart.haltsSender()) {
      this.start(this.steps[this.next]);
    }
  }

  private start(step: Step): void {
    const line = this.line;
    const byte = step.kind === 'count' ? this.counted++ % COUNT_PERIOD : step.value;
    if (step.kind !== 'count' || this.counted === step.value) this.dropStep();
    this.collided = this.opposed;
    if (step.kind === 'gap') return this.done.after(step.value);
    this.doing = step.kind === 'break' ? 'break' : 'word';
    this.done.after(step.kind === 'break' ? BREAK_WORDS * line.wordMs : line.wordMs);
    if (step.kind === 'break') this.output.hold(true);
    else this.output.begin(mark(line.encode(byte), step, line), line);
  }

  private dropStep(): void {
    this.counted = 0;
    if (2 * ++this.next < this.steps.length) return;
    this.steps = this.steps.slice(this.next);
    this.next = 0;
  }
}

function mark(word: number, step: Step, line: Line): number {
  switch (step.kind) {
    case 'p':
      return word ^ line.slot;
    case 'a':
      return word | line.slot;
    case 'f':
      return word | Mark.badStop;
    case 'n':
      return word | Mark.noise;
    default:
      return word;
  }
}
