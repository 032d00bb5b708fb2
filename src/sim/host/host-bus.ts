import type { Core } from '../chip/core';
import { RegisterAccess } from '../chip/register-access';
import type { BusCounters } from '../types';
import type { World } from '../world';

/** What a system call costs beside its bits. */
const CALL_MS = 0.015;

export const errno = (code: string, message: string): Error =>
  Object.assign(new Error(`${code}: ${message}`), { code });

/** Something that the host has opened and must close. */
export class Handle {
  private open = true;

  constructor(
    private readonly counters: BusCounters,
    private readonly name: string,
  ) {
    counters.openHandles++;
  }

  close(): void {
    if (this.open) this.counters.openHandles--;
    this.open = false;
  }

  protected assertOpen(): void {
    if (!this.open) throw errno('EBADF', `the simulated ${this.name} has been closed. Open it again.`);
  }
}

/** The kernel's side of either bus: the cost of a call, its counters, and the faults that a test asks for. */
export class HostBus {
  readonly counters: BusCounters = { calls: 0, frames: 0, bytes: 0, openHandles: 0 };
  readonly access: RegisterAccess;
  openError: string | null = null;
  /** Both buses' clocks run slower than they were set by this factor. */
  slowdown = 1;
  /** A kernel driver is bound to the chip's I2C addresses. */
  kernelHolds = false;
  private failures = 0;
  private failureCode = 'EIO';

  constructor(
    readonly world: World,
    readonly core: Core,
  ) {
    this.access = new RegisterAccess(world, core);
  }

  fail(calls: number, code: string): void {
    this.failures = calls;
    this.failureCode = code;
  }

  assertOpenable(): void {
    if (!this.openError) return;
    throw errno(this.openError, `the simulated bus device was told not to open. End that with open('ok').`);
  }

  beginCall(): void {
    this.counters.calls++;
    this.spend(CALL_MS);
    if (this.failures <= 0) return;
    this.failures--;
    throw errno(this.failureCode, 'the simulated bus was told to fail this call. End that with fail(0).');
  }

  spend(ms: number): void {
    const { clock } = this.world;
    clock.advanceTo(clock.now() + ms);
  }
}
