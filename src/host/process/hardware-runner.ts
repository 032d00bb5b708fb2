import { linuxHardware } from '../../bus/hardware';
import { libcIfLoaded } from '../../bus/linux/libc';
import { askForPromptWakeUps } from '../../bus/linux/priority';
import type { IrqLine } from '../../bus/transport';
import type { Service } from '../service/service';
import type { Runner } from './runner';

const POLLIN = 1;
const POLLOUT = 4;
const POLLFD_BYTES = 8;
const RETURNED_EVENTS = 6;
const MOST_FDS = 64;
/** Too short for a core to fall into a sleep that it is slow to wake from. */
const NAP_MS = 0.1;

/** Waits in ppoll, on the IRQ lines and the client's channel at once: Node's timers are a millisecond coarse. */
export class HardwareRunner implements Runner {
  readonly platform = { clock: performance, hardware: linuxHardware };
  private readonly channel = (process.channel as unknown as { fd: number }).fd;
  private readonly fds = Buffer.alloc(MOST_FDS * POLLFD_BYTES);
  private count = 0;
  private realTime?: boolean;

  work(service: Service): void {
    service.step();
  }

  wait(service: Service, longestMs: number, channelBlocked: boolean): number | undefined {
    const now = performance.now();
    const until = Math.min(service.wakeAt, now + longestMs);
    const system = libcIfLoaded();
    if (until <= now) return 0;
    // Without koffi no bus has opened, and there are only retries to time.
    if (!system) return until - now;
    this.realTime ??= askForPromptWakeUps(system);
    if (service.spins) {
      for (let time = now; time < until; time = performance.now()) {
        // Spinning in real time would starve everything else on the core.
        if (this.realTime) system.ppoll(this.fds, 0, Math.min(NAP_MS, until - time));
      }
      return 0;
    }
    this.count = 0;
    this.watch(this.channel, channelBlocked ? POLLIN | POLLOUT : POLLIN);
    service.forEachIrqLine(this.watchLine);
    service.forEachFd(this.watch);
    const signalled = !system.ppoll(this.fds, this.count, until - now);
    return signalled || channelBlocked || this.fds.readUInt16LE(RETURNED_EVENTS) ? 0 : undefined;
  }

  private readonly watchLine = ({ fd }: IrqLine): void => {
    if (fd !== undefined) this.watch(fd, POLLIN);
  };

  private readonly watch = (fd: number, events: number): void => {
    if (this.count === MOST_FDS) return;
    this.fds.writeInt32LE(fd, this.count * POLLFD_BYTES);
    this.fds.writeInt32LE(events, this.count++ * POLLFD_BYTES + 4);
  };
}
