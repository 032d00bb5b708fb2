import { Poll, type Pty } from '../../bus/linux/pty';
import type { TerminalFormat } from '../../bus/linux/termios';
import type { Received } from '../../common';
import type { RoleContext } from '../../host/service/role';
import { FromProgram } from './from-program';
import { Losses } from './losses';
import { ProgramFormat, sameFormat, terminalFormat } from './program-format';
import { ToProgram } from './to-program';
import type { TtyData, TtyEvent } from '../protocol';

/** Nothing tells the master of a new rate, so it is looked for: this often, and after each read. */
const LOOK_MS = 20;
/** A program that closes the port and opens it again at once must not have its new settings overwritten. */
const RESET_MS = 50;
/** The FIFOs wait meanwhile. */
const READS_PER_STEP = 4;

/** Joins a pseudo-terminal to a port, for one program after another. */
export class Terminal {
  /** From a program's opening until it has gone, and all that it wrote has been read. */
  program?: ProgramFormat;
  readonly toProgram = new ToProgram();
  /** A program's claim to sole use has outlived it, so that nobody can open this terminal again. */
  spent = false;
  private readonly fromProgram: FromProgram;
  private readonly losses: Losses;
  private open = false;
  private lookAt = 0;
  private resetAt = Infinity;
  /** What the terminal was last reset to. */
  private initial: TerminalFormat;

  constructor(
    private readonly context: RoleContext<TtyData>,
    readonly pty: Pty,
    holdMs: number,
  ) {
    this.initial = pty.format;
    this.losses = new Losses(this.emit);
    this.fromProgram = new FromProgram(context, holdMs, (bytes, { message }) => this.losses.notSent(bytes, message));
  }

  get wakeAt(): number {
    const lookAt = this.program || this.pty.openings < 0 ? this.lookAt : Infinity;
    return Math.min(lookAt, this.program ? Infinity : this.resetAt, this.fromProgram.dueAt, this.losses.dueAt);
  }

  received({ bytes, marks }: Received): void {
    if (!this.open) return;
    this.losses.notRead(this.toProgram.push(bytes));
    for (const { error } of marks) this.losses.damaged(error);
  }

  missed(count: number): void {
    if (this.open) this.losses.notPassedOn(count);
  }

  changed(): void {
    this.program?.changed();
    if (!this.program && !sameFormat(this.initial, terminalFormat(this.context.port))) this.resetAt = 0;
  }

  forEachFd(visit: (fd: number, events: number) => void): void {
    const { pty } = this;
    // A master that nobody has open is always ready, with its hang-up.
    if (this.open) visit(pty.fd, Poll.PRI | (this.reads ? Poll.IN : 0) | (this.toProgram.waiting ? Poll.OUT : 0));
    if (pty.openings >= 0) visit(pty.openings, Poll.IN);
  }

  step(): void {
    const { pty } = this;
    const now = this.context.port.now();
    const { open, visited, readable, flushed } = pty.look();
    const due = now >= this.lookAt;
    if (due) this.lookAt = now + LOOK_MS;
    if (visited) this.resetAt = now + RESET_MS;
    if (open) this.begin();
    else if (this.open) this.hungUp();
    this.open = open;

    if (flushed && pty.read() === 'flush') this.toProgram.clear();
    const unread = readable && !this.take();
    if (open && due && this.started) this.program?.follow(pty.format);
    if (open) this.toProgram.writeTo(pty);
    else if (unread) this.begin();
    else if (this.program) this.end(now);
    else if (now >= this.resetAt) this.reset();
    this.fromProgram.step(now);
    this.losses.step(now);
  }

  /** Before the UART has first run, no rate can be judged. */
  private get started(): boolean {
    const { port } = this.context;
    return port.device.actualBaud !== undefined || port.failure !== undefined;
  }

  private get reads(): boolean {
    return this.fromProgram.hasRoom && this.started;
  }

  /** Whether it has taken all that there is. */
  private take(): boolean {
    for (let i = 0; i < READS_PER_STEP && this.reads; i++) {
      const bytes = this.pty.read();
      if (!bytes) return true;
      if (bytes === 'flush') this.toProgram.clear();
      else {
        const program = this.begin();
        // After the read: a rate that was set before these bytes were written is then certain to be seen.
        program.follow(this.pty.format);
        this.fromProgram.push(bytes, program.format);
      }
    }
    return false;
  }

  private begin(): ProgramFormat {
    if (this.program) return this.program;
    this.emit({ event: 'open' });
    return (this.program = new ProgramFormat(this.context.port, this.initial, this.emit));
  }

  private hungUp(): void {
    this.toProgram.clear();
    this.pty.tidy();
  }

  private end(now: number): void {
    this.program = undefined;
    this.resetAt = now + RESET_MS;
    this.emit({ event: 'close' });
  }

  private reset(): void {
    const { pty } = this;
    this.resetAt = Infinity;
    pty.makeRaw((this.initial = terminalFormat(this.context.port)));
    const tidied = pty.tidy();
    // This look also passes over the opening that tidying is.
    const { open, readable } = pty.look();
    // A program that has come meanwhile has woken nobody.
    if (open || (readable && !this.take())) this.begin();
    this.spent = !tidied && !this.program;
  }

  private readonly emit = (event: TtyEvent): void => void this.context.emit(event);
}
