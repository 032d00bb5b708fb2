import { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { count, logOnce, RECURRING } from '../../common';
import type { Port, Role } from '../../host';
import type { ListenSettings } from './settings';
import type { RegisterMap } from '../map';
import { masterWarning } from '../master-watch';
import type { HeardResult } from '../types';
import { Interpreter } from './interpreter';
import type { ListenRole } from './protocol';

type Data = ListenRole;
type Events = { transaction: [HeardResult]; warning: [message: string]; status: [] };

/** Gives each transaction on a line that has a master of its own. It never sends. */
export class ModbusListener extends EventEmitter<Events> {
  /** Undefined until something has been heard. It outlasts the role, so that a deploy does not hide a master that has gone. */
  status?: Data['status'];
  private role?: Role<Data>;
  private readonly warn = logOnce((text) => this.emit('warning', text), RECURRING);

  constructor(
    private readonly port: Port,
    private settings: ListenSettings,
    private map?: RegisterMap,
  ) {
    super();
  }

  /** With other settings it stops, until the next `start`. What it has heard is still given, by the map of that time. */
  update({ settings, map }: { settings: ListenSettings; map?: RegisterMap }): void {
    if (isDeepStrictEqual([settings, map?.fields], [this.settings, this.map?.fields])) return;
    this.settings = settings;
    this.map = map;
    void this.close();
  }

  /** Begins to listen, unless it does. */
  start(): void {
    if (this.role) return;
    const interpreter = new Interpreter(this.map, this.warn);
    this.role = this.port.openRole<ListenRole>(require.resolve('./service'), this.settings, () => this.status);
    this.role.on('event', (heard) => {
      if (heard.dropped) {
        this.emit(
          'warning',
          `${count(heard.dropped, 'transaction')} went unreported, since the flow was 4 MiB behind the line.`,
        );
      }
      this.emit('transaction', { ...interpreter.read(heard), timestamp: heard.timestamp });
    });
    this.role.on('status', (status) => {
      this.status = status;
      const warning = masterWarning(status);
      if (warning) this.warn(warning);
      this.emit('status');
    });
  }

  async close(): Promise<void> {
    const { role } = this;
    this.role = undefined;
    await role?.close();
  }
}
