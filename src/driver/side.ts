import type { UartIndex } from '../chip';
import { PinBank } from './pins';
import { Look } from './survey';
import type { Uart } from './uart';
import { UartRegisters } from './uart-registers';

/** Half of the chip: one UART's registers and its four GPIOs, whether or not the UART is open. */
export class Side {
  readonly registers: UartRegisters;
  readonly bank: PinBank;
  readonly look: Look;
  uart?: Uart;

  constructor(index: UartIndex) {
    this.registers = new UartRegisters(index);
    this.bank = new PinBank(this.registers);
    this.look = new Look(index);
  }

  get running(): Uart | undefined {
    return this.uart?.running ? this.uart : undefined;
  }
}
