import { closeSync, constants } from 'node:fs';
import { getSystemErrorName } from 'node:util';
import { type Call, type Ffi, loadFfi } from './ffi';

export interface Libc {
  ioctl(fd: number, request: number, argument: Buffer | number): void;
  fcntl(fd: number, command: number, argument: Buffer | number): void;
  flock(fd: number, operation: number): void;
  /** The bytes read, or -1. */
  read(fd: number, into: Buffer, length: number): number;
  /** The bytes written, or -1. */
  write(fd: number, bytes: Buffer, length: number): number;
  /** A descriptor that never blocks, and gives the inotify events of `mask` on `path`. -1 if none is to be had. */
  inotify(path: string, mask: number): number;
  /** `fds` holds struct pollfd. Returns false if a signal has ended the wait. */
  ppoll(fds: Buffer, count: number, timeoutMs: number): boolean;
  /** Asks the kernel not to round this thread's wake-ups, which it does by 50 µs. */
  tightenTimers(): void;
  /** sched_setattr for this thread. Returns whether the kernel took it. */
  schedule(attributes: Buffer): boolean;
  readonly pointerBytes: number;
  /** Stores the address of `target`, which must stay referenced while the kernel uses it. */
  writePointer(into: Buffer, offset: number, target: Buffer): void;
}

const PR_SET_TIMERSLACK = 29;
/** Older C libraries have no function for it. */
export const SCHED_SETATTR: Partial<Record<string, number>> = { x64: 314, arm64: 274, arm: 380, ia32: 351 };
/**
 * On 32 bits the C libraries disagree: musl has no fcntl64, glibc's fcntl takes 32-bit offsets, and ppoll's seconds
 * have 64 bits on musl and 32 on glibc. The kernel's own calls are the same under both.
 */
const DIRECT: Partial<Record<string, { fcntl64: number; ppoll: number }>> = {
  arm: { fcntl64: 221, ppoll: 336 },
  ia32: { fcntl64: 221, ppoll: 309 },
};
let loaded: Libc | undefined;

const typeOf = (argument: Buffer | number) => (typeof argument === 'number' ? 'long' : 'void *');

export function libc(): Libc {
  return (loaded ??= bind(loadFfi()));
}

/** For callers that can do without. */
export function libcIfLoaded(): Libc | undefined {
  return loaded;
}

function bind({ declare, address, errno, pointerBytes }: Ffi): Libc {
  const ioctl = declare('int ioctl(int, unsigned long, ...)');
  const direct = DIRECT[process.arch];
  const byNumber = (number: number, parameters: string): Call =>
    declare(`long syscall(long, ${parameters})`).bind(undefined, number);
  const fcntl = direct ? byNumber(direct.fcntl64, 'int, int, ...') : declare('int fcntl(int, int, ...)');
  const ppoll = direct
    ? byNumber(direct.ppoll, 'void *, unsigned long, void *, void *')
    : declare('int ppoll(void *, unsigned long, void *, void *)');
  const flock = declare('int flock(int, int)');
  const prctl = declare('int prctl(int, ...)');
  const syscall = declare('long syscall(long, ...)');
  const inotifyInit = declare('int inotify_init1(int)');
  const inotifyAddWatch = declare('int inotify_add_watch(int, void *, unsigned int)');
  const timeout = Buffer.alloc(2 * pointerBytes);

  function check(result: number, call: string): void {
    if (result >= 0) return;
    const code = getSystemErrorName(-errno());
    throw Object.assign(new Error(`${call}: ${code}`), { code });
  }

  return {
    pointerBytes,
    ioctl: (fd, request, argument) => check(ioctl(fd, request, typeOf(argument), argument), 'ioctl'),
    fcntl: (fd, command, argument) => check(fcntl(fd, command, typeOf(argument), argument), 'fcntl'),
    flock: (fd, operation) => check(flock(fd, operation), 'flock'),
    read: declare('long read(int, void *, size_t)'),
    write: declare('long write(int, void *, size_t)'),
    inotify(path, mask) {
      const fd = inotifyInit(constants.O_NONBLOCK);
      if (fd < 0 || inotifyAddWatch(fd, Buffer.from(`${path}\0`), mask) >= 0) return fd;
      closeSync(fd);
      return -1;
    },
    ppoll(fds, count, timeoutMs) {
      timeout.writeUInt32LE(Math.floor(timeoutMs / 1000), 0);
      timeout.writeUInt32LE(Math.floor((timeoutMs % 1000) * 1e6), pointerBytes);
      return ppoll(fds, count, timeout, null) >= 0;
    },
    tightenTimers: () => void prctl(PR_SET_TIMERSLACK, 'unsigned long', 1000),
    schedule(attributes) {
      const number = SCHED_SETATTR[process.arch];
      return number !== undefined && syscall(number, 'int', 0, 'void *', attributes, 'int', 0) === 0;
    },
    writePointer(into, offset, target) {
      if (pointerBytes === 8) into.writeBigUInt64LE(address(target), offset);
      else into.writeUInt32LE(Number(BigInt.asUintN(32, address(target))), offset);
    },
  };
}
