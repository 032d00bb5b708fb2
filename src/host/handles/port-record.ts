import { isDeepStrictEqual } from 'node:util';
import { readLineOf, type UartSettings } from '../../line/settings';
import type { Change, PortConfig } from '../client';

const asDeployed = (settings: UartSettings): PortConfig => ({
  ...settings,
  rts: true,
  receive: true,
  sleep: false,
  enabled: true,
});

/** What is wanted of one port: its settings as deployed, and what messages have changed since. */
export class PortRecord {
  /** As in force. A new service is given this. */
  config: PortConfig;
  private readonly queued = new Set<Change>();
  private deploys = 0;

  constructor(settings: UartSettings) {
    this.config = asDeployed(settings);
  }

  /** As it will be once the changes that wait have been made. */
  get upcoming(): PortConfig {
    let { config } = this;
    for (const { settings, switches } of this.queued) config = { ...config, ...settings, ...switches };
    return config;
  }

  /** The service has said what is in force. During a deploy that may still be what the deploy is replacing. */
  reported(config: PortConfig): void {
    if (!this.deploys) this.config = config;
  }

  /** `make` has the service make the change. */
  async changing<T>(change: Change | undefined, make: () => Promise<T>): Promise<T> {
    if (!change) return make();
    this.queued.add(change);
    try {
      return await make();
    } finally {
      this.queued.delete(change);
    }
  }

  /** Whether a deploy of `settings` would leave the line as it is, and as it is about to be. */
  keepsLine(settings: UartSettings): boolean {
    return [this.config, this.upcoming].every((config) => isDeepStrictEqual(readLineOf(config), readLineOf(settings)));
  }

  /** Ends all changes by message. `make` has the service follow. */
  deploy(settings: UartSettings, make: (config: PortConfig) => Promise<void>): void {
    this.config = asDeployed(settings);
    this.queued.clear();
    this.deploys++;
    // It can only fail with the service, and the next one is given the record.
    void make(this.config)
      .catch(() => undefined)
      .finally(() => this.deploys--);
  }
}
