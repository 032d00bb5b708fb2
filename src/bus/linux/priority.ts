import { getPriority } from 'node:os';
import type { Libc } from './libc';

const SCHED_OTHER = 0;
const SCHED_FIFO = 1;
const RESET_ON_FORK = 1;
/** Below the kernel's interrupt threads, at 50, which the buses depend on. */
export const PRIORITY = 10;
/**
 * From Linux 6.12, a waking thread takes the core at once from one with a longer slice, the usual being 0.7 ms or more.
 * It gets no greater share by that, so it needs no privilege. Older kernels ignore it.
 */
const SLICE_NS = 500_000;

let granted: boolean | undefined;

/** struct sched_attr */
function attributes(policy: number, { nice = 0, priority = 0, sliceNs = 0 }): Buffer {
  const struct = Buffer.alloc(48);
  struct.writeUInt32LE(struct.length, 0);
  struct.writeUInt32LE(policy, 4);
  struct.writeUInt32LE(RESET_ON_FORK, 8);
  struct.writeInt32LE(nice, 16);
  struct.writeUInt32LE(priority, 20);
  struct.writeUInt32LE(sliceNs, 24);
  return struct;
}

/**
 * Asks, once, for wake-ups as prompt as a kernel driver's. Returns whether the thread runs in real time, which takes
 * root or a real-time priority limit (`ulimit -r`) of 10. Otherwise it asks for a short slice.
 */
export function askForPromptWakeUps(system: Libc): boolean {
  if (granted !== undefined) return granted;
  system.tightenTimers();
  granted = system.schedule(attributes(SCHED_FIFO, { priority: PRIORITY }));
  // The nice value must be repeated: a call that would lower it is refused whole.
  if (!granted) system.schedule(attributes(SCHED_OTHER, { nice: getPriority(), sliceNs: SLICE_NS }));
  return granted;
}

/** Whether this process has asked for real-time priority, and got it. */
export const runsInRealTime = (): boolean => granted ?? false;
