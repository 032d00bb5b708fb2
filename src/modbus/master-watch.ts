/** Of a line's other master. Undefined until it has been heard. */
export type MasterState = 'heard' | 'silent';

const SILENT_MS = 60_000;

export const MASTER_SILENT =
  'The master has sent no request for 60 s. Check that it runs and still asks, and the cable to it.';

/** Notices that a master which has been heard has stopped asking. It runs in the service, which hears every request. */
export class MasterWatch {
  wakeAt = Infinity;

  /** `state` is what the service before this one had found. */
  constructor(
    private readonly clock: { now(): number },
    private readonly changed: (state: MasterState) => void,
    public state?: MasterState,
  ) {
    if (state === 'heard') this.heard();
  }

  heard(): void {
    this.wakeAt = this.clock.now() + SILENT_MS;
    if (this.state !== 'heard') this.changed((this.state = 'heard'));
  }

  step(): void {
    if (this.wakeAt === Infinity || this.clock.now() < this.wakeAt) return;
    this.wakeAt = Infinity;
    this.changed((this.state = 'silent'));
  }
}
