import type { IrqLine, ResetLine } from '../../bus/transport';
import type { Core } from '../chip/core';
import { Handle, type HostBus } from './host-bus';

export type IrqFault = 'cut' | 'stuck' | 'ok';

/** The wire from the chip's IRQ pin to the host, with its pull-up. */
export class IrqWire {
  low = false;
  falls = 0;
  private fault: IrqFault = 'ok';

  constructor(private readonly core: Core) {
    core.onIrqChange = () => this.update();
  }

  setFault(fault: IrqFault): void {
    this.fault = fault;
    this.update();
  }

  private update(): void {
    const low = this.fault === 'ok' ? this.core.globalIrq !== 0x03 : this.fault === 'stuck';
    if (low && !this.low) this.falls++;
    this.low = low;
  }
}

export class SimulatedIrqLine extends Handle implements IrqLine {
  private taken: number;

  constructor(
    bus: HostBus,
    private readonly wire: IrqWire,
  ) {
    super(bus.counters, 'IRQ line');
    this.taken = wire.falls;
  }

  /** A fall that `fell()` has not yet taken. */
  get pending(): boolean {
    return this.taken !== this.wire.falls;
  }

  fell(): boolean {
    this.assertOpen();
    const fell = this.pending;
    this.taken = this.wire.falls;
    return fell;
  }

  isLow(): boolean {
    this.assertOpen();
    return this.wire.low;
  }
}

export class SimulatedResetLine extends Handle implements ResetLine {
  private high = true;

  constructor(private readonly bus: HostBus) {
    super(bus.counters, 'reset line');
    bus.core.setRst(true);
  }

  drive(high: boolean): void {
    this.assertOpen();
    if (!high && this.bus.kernelHolds) this.bus.world.violate('kernelsChipTouched');
    this.high = high;
    this.bus.core.setRst(high);
  }

  /** The pull-up takes over. */
  override close(): void {
    if (!this.high) this.drive(true);
    super.close();
  }
}
