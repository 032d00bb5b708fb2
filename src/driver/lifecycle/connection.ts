import { errnoOf } from '../../bus/device-errors';
import type { Hardware } from '../../bus/hardware';
import type { RegisterBus } from '../../bus/register-bus';
import type { ResetLine } from '../../bus/transport';
import type { ChipSettings } from '../../chip';
import { Once } from '../../common';
import { explainFault } from './faults';
import { IrqWatch } from '../poll/irq-watch';

/** The device has gone, as when its overlay is removed, or is now a kernel driver's, which needs the lines too. */
const GONE = ['ENODEV', 'ESHUTDOWN', 'EBADF', 'ENOENT', 'NO_DEVICE', 'DEVICE_BUSY'];

/** The handles that lead to one chip. They stay open through a fault, and with them our ownership of the chip. */
export class Connection {
  irq?: IrqWatch;
  reset?: ResetLine;
  private bus?: RegisterBus;
  private readonly warned = new Once();

  constructor(
    private readonly chip: ChipSettings,
    private readonly hardware: Hardware,
    private readonly warn: (message: string) => void,
  ) {}

  /** The chip works without its host lines, so only the bus can fail this. */
  open(): RegisterBus {
    const named = (role: string, line?: number) => `The ${role} line${line === undefined ? '' : ` (GPIO ${line})`}`;
    const irqName = named('IRQ', this.chip.irqLine);
    const resetName = named('reset', this.chip.resetLine);
    // The bus first: it takes the lock, and a chip that is another's must keep its lines.
    this.bus ??= this.hardware.openBus();
    this.bus.assertFree();
    this.reset ??= this.optional(`${resetName} is not used.`, () => this.hardware.openReset());
    this.irq ??= this.optional(`${irqName} is not used, so the chip is polled.`, () => {
      const line = this.hardware.openIrq();
      const remedy = "Check irqLine, the wire from the chip's IRQ pin, and its pull-up.";
      const warn = (symptom: string) => this.warn(`${irqName} ${symptom}, so the chip is polled instead. ${remedy}`);
      return line && new IrqWatch(line, warn);
    });
    return this.bus;
  }

  failed(error: unknown): void {
    if (GONE.includes(errnoOf(error) ?? '')) this.close();
  }

  close(): void {
    const handles = [this.irq?.line, this.reset, this.bus];
    this.irq = this.reset = this.bus = undefined;
    for (const handle of handles) {
      try {
        handle?.close();
      } catch (error) {
        this.warn(`A handle did not close cleanly (${errnoOf(error) ?? String(error)}).`);
      }
    }
  }

  private optional<T>(consequence: string, open: () => T | undefined): T | undefined {
    try {
      return open();
    } catch (error) {
      const message = `${consequence} ${explainFault(error).message}`;
      if (this.warned.first(message)) this.warn(message);
      return undefined;
    }
  }
}
