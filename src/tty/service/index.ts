import { libc } from '../../bus/linux/libc';
import { Max3109Error } from '../../common';
import type { Received } from '../../common';
import type { TtySettings } from '../settings';
import { failureOf } from '../../common';
import type { LineFormat } from '../../line/config';
import type { OpenRole, Role, RoleContext } from '../../host/service/role';
import { caveatOf, openPty } from './access';
import { Link } from './link';
import { terminalFormat } from './program-format';
import { Terminal } from './terminal';
import type { TtyData, TtyStatus } from '../protocol';

/** How often the link is checked, or tried again. */
const UPKEEP_MS = 1000;

/** A serial port for another program: a pseudo-terminal, and a link to it that is kept in repair. */
class Tty implements Role<TtyData> {
  private readonly link: Link;
  private terminal?: Terminal;
  private place: Pick<TtyStatus, 'error' | 'device' | 'caveat'> = {};
  private announced?: TtyStatus;
  private upkeepAt = 0;

  constructor(
    private readonly context: RoleContext<TtyData>,
    private readonly settings: TtySettings,
  ) {
    this.link = new Link(settings.path);
  }

  get wakeAt(): number {
    return Math.min(this.upkeepAt, this.terminal?.wakeAt ?? Infinity);
  }

  get format(): LineFormat | undefined {
    return this.terminal?.program?.format;
  }

  get behind(): boolean {
    return this.terminal?.toProgram.behind ?? false;
  }

  unclaimed(chunk: Received): void {
    this.terminal?.received(chunk);
  }

  interrupted(count: number): void {
    this.terminal?.missed(count);
  }

  changed(): void {
    this.terminal?.changed();
  }

  forEachFd(visit: (fd: number, events: number) => void): void {
    this.terminal?.forEachFd(visit);
  }

  step(): void {
    const { port } = this.context;
    const { format } = this;
    this.terminal?.step();
    if (this.terminal?.spent) {
      this.terminal.pty.close();
      this.terminal = undefined;
      this.upkeepAt = 0;
    }
    if (port.now() >= this.upkeepAt) this.upkeep();
    if (format !== this.format) port.arbiter.advance();
    this.announce();
  }

  close(): void {
    this.link.remove();
    this.terminal?.pty.close();
  }

  private upkeep(): void {
    const { context, settings } = this;
    this.upkeepAt = context.port.now() + UPKEEP_MS;
    try {
      const { device } = (this.terminal ?? this.make()).pty;
      this.link.leadTo(device);
      if (device !== this.place.device) this.place = { device, caveat: caveatOf(settings) };
    } catch (error) {
      if (!(error instanceof Max3109Error)) throw error;
      if (!this.terminal) this.link.remove();
      if (error.message !== this.place.error?.message) this.place = { error: failureOf(error) };
    }
  }

  private make(): Terminal {
    const { context, settings } = this;
    const pty = openPty(terminalFormat(context.port), settings.group);
    return (this.terminal = new Terminal(context, pty, settings.timeoutMs));
  }

  private announce(): void {
    const { announced: last, terminal, place } = this;
    const { baud, refusedBaud } = terminal?.program ?? {};
    const dropping = terminal?.toProgram.dropping;
    const samePlace = last && last.error === place.error && last.device === place.device;
    if (samePlace && last.baud === baud && last.refusedBaud === refusedBaud && last.dropping === dropping) return;
    this.context.announce((this.announced = { ...place, open: baud !== undefined, baud, refusedBaud, dropping }));
  }
}

export const open: OpenRole<TtyData> = (context, settings) => {
  if (process.platform !== 'linux') {
    throw new Max3109Error(
      'NOT_LINUX',
      `A serial port for other programs needs Linux's pseudo-terminals, and this is ${process.platform}. ` +
        'A TCP gateway in raw mode works here.',
    );
  }
  libc();
  return new Tty(context, settings);
};
