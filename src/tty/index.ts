import { EventEmitter } from 'node:events';
import * as fs from 'node:fs';
import { Max3109Error } from '../common';
import type { Condition, Port, Role } from '../host';
import type { TtySettings } from './settings';
import { recordPathOf, type TtyData } from './protocol';

export type TtyEvent = TtyData['event'];
export type TtyStatus = TtyData['status'];

/** A serial port for another program. The service does the work; this tells how it goes. */
export class Tty extends EventEmitter<{ condition: []; event: [TtyEvent] }> {
  private readonly role: Role<TtyData>;
  /** Where the link of a killed service leads, until the next service has replaced it. */
  private orphan?: string;

  constructor(
    private readonly port: Port,
    readonly settings: TtySettings,
  ) {
    super();
    this.role = port.openRole<TtyData>(require.resolve('./service'), settings);
    this.role.on('status', ({ device }) => {
      if (device) this.orphan = undefined;
      this.changed();
    });
    this.role.on('condition', ({ error }) => {
      if (error?.code === 'SERVICE_LOST') this.orphan = this.status?.device ?? this.orphan;
      // What a service that has gone last said is no longer true.
      if (error) this.role.status = undefined;
      this.changed();
    });
    this.role.on('event', (event) => this.emit('event', event));
    port.on('condition', this.changed);
  }

  get status(): TtyStatus | undefined {
    return this.role.status;
  }

  /** Why there is no link, whatever the state of the UART. */
  get failure(): Max3109Error | undefined {
    const { error } = this.role.condition;
    if (error) return error.code === 'SERVICE_LOST' ? undefined : error;
    const { status } = this;
    return status?.error && new Max3109Error(status.error.code, status.error.message);
  }

  /** Ready when the link is there and the UART works. */
  get condition(): Condition {
    const { failure, port, role, status } = this;
    if (failure) return { state: 'fault', error: failure };
    if (port.condition.state !== 'ready') return port.condition;
    return role.condition.state === 'ready' && status?.device ? port.condition : { state: 'starting' };
  }

  /** Resolves once it works, and rejects at the first fault. */
  async ready(): Promise<void> {
    while (this.condition.state === 'starting') await EventEmitter.once(this, 'condition');
    if (this.condition.error) throw this.condition.error;
  }

  /** Removes the link. A program that has the port open gets a hang-up. */
  async close(): Promise<void> {
    this.port.off('condition', this.changed);
    // At once, before another tty can take the path; and again, for a service that is killed meanwhile.
    this.removeOrphan();
    await this.role.close();
    this.removeOrphan();
  }

  /** No service may come that would do it, and the link would lead to whichever terminal gets that number next. */
  private removeOrphan(): void {
    const { orphan, settings } = this;
    this.orphan = undefined;
    try {
      if (!orphan || fs.readlinkSync(settings.path) !== orphan) return;
      fs.unlinkSync(settings.path);
      fs.unlinkSync(recordPathOf(settings.path));
    } catch {
      // It has gone already, or is no longer a link.
    }
  }

  private readonly changed = (): void => void this.emit('condition');
}
