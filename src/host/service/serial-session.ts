import { runsInRealTime } from '../../bus/linux/priority';
import { Max3109Error } from '../../common';
import { Line } from '../../line/line';
import type { Settle } from '../../line/turn';
import { needsChip, type OpenOsPort, SerialUart } from '../../serial';
import { type ChipReport, failureOf, type Notice, type PortConfig } from '../protocol';
import { Closers, portReports, type Session } from './session';

const refuse = (what: string) => new Max3109Error('NEEDS_CHIP', needsChip(what, 'Leave it out.'));
const noShutdown = (): never => {
  throw refuse('shutdown is true');
};

/** One serial port of the operating system in the service, in the place of a chip. It is open while its line is. */
export class SerialSession implements Session {
  readonly ports = new Map<number, Line<SerialUart>>();
  readonly driver = { state: 'ready', checkShutdown: noShutdown, shutDown: noShutdown, wakeUp() {} } as const;
  private readonly closers = new Closers();
  private announced = '';

  constructor(
    private readonly path: string,
    private readonly open: OpenOsPort,
    private readonly now: () => number,
    private readonly post: (notice: Notice) => void,
  ) {}

  get wakeAt(): number {
    let at = this.closers.wakeAt;
    for (const { device } of this.ports.values()) at = Math.min(at, device.wakeAt);
    return at;
  }

  openLine(config: PortConfig, interrupted: boolean, post: (notice: Notice) => void): Line<SerialUart> {
    const { path, open, now } = this;
    // As with a chip, its own news comes before its port's, so that a fault is logged once.
    const inOrder = (notice: Notice) => {
      if (notice.type === 'port') this.announce();
      post(notice);
    };
    return new Line(
      (line, listener) => new SerialUart(path, open, now, line, listener, interrupted),
      now,
      config,
      inOrder,
    );
  }

  forEachFd(visit: (fd: number, events: number) => void): void {
    const POLLIN = 1;
    for (const { device } of this.ports.values()) if (device.fd !== undefined) visit(device.fd, POLLIN);
  }

  step(): void {
    for (const { arbiter, device } of this.ports.values()) {
      arbiter.advance();
      device.step();
      arbiter.advance();
    }
    this.closers.run(this.now());
    this.announce();
  }

  report(withUnits = false): ChipReport {
    const [line] = this.ports.values();
    const error = failureOf(line?.failure);
    const host = { interrupts: true, realTime: runsInRealTime() };
    return { state: error ? 'fault' : 'ready', error, ...host, resets: 0, ports: portReports(this.ports, withUnits) };
  }

  diagnose(): void {
    for (const { diagnosis } of this.ports.values()) diagnosis.review({ busShare: 0, lacksPriority: false });
  }

  fire(trigger: number, settle: Settle<void>): void {
    settle.reject(refuse(`trigger is ${trigger}`));
  }

  afterLook(run: () => void): void {
    this.when(() => true, 0, run);
  }

  when(ready: () => boolean, limit: number, run: () => void): void {
    this.closers.add(ready, limit, run);
  }

  private announce(): void {
    const [line] = this.ports.values();
    const news = `${line?.device.state} ${line?.failure?.message}`;
    if (news !== this.announced) this.post({ type: 'chip', report: this.report() });
    this.announced = news;
  }
}
