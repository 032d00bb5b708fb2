import type { UartIndex } from '../chip';
import type { Findings } from './findings';
import { PinBank } from './pins/pins';
import { StatusSnapshot } from './poll/status-snapshot';
import type { Uart } from './uart';
import { UartRegisters } from './uart-registers';

/** Half of the chip: one UART's registers and its four GPIOs, whether or not the UART is open. */
export class Channel {
  readonly registers: UartRegisters;
  readonly bank: PinBank;
  readonly snapshot: StatusSnapshot;
  uart?: Uart;

  constructor(index: UartIndex, findings: Findings) {
    this.registers = new UartRegisters(index, findings);
    this.bank = new PinBank(this.registers);
    this.snapshot = new StatusSnapshot(index);
  }

  get running(): Uart | undefined {
    return this.uart?.running ? this.uart : undefined;
  }
}
