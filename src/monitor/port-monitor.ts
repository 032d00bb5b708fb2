import { setTimeout as delay } from 'node:timers/promises';
import { Max3109Error } from '../common';
import type { Port } from '../host';
import type { ByName } from './by-name';
import { skippedRow } from './row';
import { Transcriber } from './transcriber';
import type { TrafficListener } from './viewer';
import type { TapData } from './protocol';

const TAKE_MS = 50;

/** Watches one port's traffic, from construction until `close`. Its rows carry `name`. */
export class PortMonitor {
  /** The service has answered for the first time. What is sent before that may not be seen. */
  readonly started: Promise<void>;
  private readonly tap;
  private readonly transcriber: Transcriber;
  private readonly running: Promise<void>;
  private state: 'starting' | 'watching' | 'interrupted' = 'starting';
  private closing = false;

  constructor(
    readonly port: Port,
    private readonly name: string,
    private readonly listener: TrafficListener,
    byName?: ByName,
  ) {
    this.tap = port.openRole<TapData>(require.resolve('./service'), null);
    this.transcriber = new Transcriber(name, () => port.config, listener, byName);
    this.started = this.takeAll();
    this.running = this.started.then(() => this.run());
  }

  /** Passes on what has been seen so far. */
  async close(): Promise<void> {
    this.closing = true;
    // During a deploy a new tap is not opened yet, and its first call would wait for that.
    if (!this.tap.opened) await this.tap.close();
    await this.running;
    this.transcriber.interrupt();
    await this.tap.close();
  }

  private async run(): Promise<void> {
    for (let last = false; !last;) {
      last = this.closing;
      await this.takeAll();
      if (!this.closing) await delay(TAKE_MS);
    }
  }

  private async takeAll(): Promise<void> {
    try {
      for (let more = true; more;) {
        const batch = await this.tap.call('take');
        this.state = 'watching';
        this.transcriber.take(batch);
        more = batch.more;
      }
    } catch (error) {
      if (!(error instanceof Max3109Error)) throw error;
      if (this.state !== 'watching') return;
      this.state = 'interrupted';
      this.transcriber.interrupt();
      this.listener.row(skippedRow(this.name, Date.now(), `not watched for a time: ${error.message}`));
    }
  }
}
