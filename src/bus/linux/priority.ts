import type { Libc } from './libc';

const SCHED_FIFO = 1;
const RESET_ON_FORK = 1;
/** Below the kernel's interrupt threads, at 50, which the buses depend on. */
export const PRIORITY = 10;

let granted: boolean | undefined;

/**
 * Asks, once, for wake-ups as prompt as a kernel driver's. Returns whether the thread runs in real time, which takes
 * root or a real-time priority limit (`ulimit -r`) of 10.
 */
export function askForPromptWakeUps(system: Libc): boolean {
  if (granted !== undefined) return granted;
  system.tightenTimers();
  const attributes = Buffer.alloc(48); // struct sched_attr
  attributes.writeUInt32LE(attributes.length, 0);
  attributes.writeUInt32LE(SCHED_FIFO, 4);
  attributes.writeUInt32LE(RESET_ON_FORK, 8);
  attributes.writeUInt32LE(PRIORITY, 20);
  return (granted = system.schedule(attributes));
}

/** Whether this process has asked for real-time priority, and got it. */
export const runsInRealTime = (): boolean => granted ?? false;
