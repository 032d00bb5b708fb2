import { readNow, type RegisterBus } from '../../bus/register-bus';
import {
  BRGConfig,
  CLKSource,
  DIVLSB,
  DIVMSB,
  FIFO_WORDS,
  GlobalIRQ,
  RxFIFOLvl,
  TxFIFOLvl,
} from '../../chip/registers';
import { noChip } from './faults';
import { identify } from './start-up';

/**
 * Gives RevID, or throws. On SPI reading RevID takes a write, which another kind of device must never get. So it
 * comes only after reads, none with a channel effect on a MAX3109, have found values that only a MAX3109 would give.
 */
export function detect(bus: RegisterBus): number {
  for (const uart of [0, 1] as const) {
    const read = ({ address }: { address: number }) => readNow(bus, uart, address);
    const plausible =
      (read(GlobalIRQ) & ~(GlobalIRQ.IRQ0 | GlobalIRQ.IRQ1)) === 0 &&
      read(TxFIFOLvl) <= FIFO_WORDS &&
      read(RxFIFOLvl) <= FIFO_WORDS &&
      (read(BRGConfig) & 0x30) !== 0x30 &&
      (read(DIVLSB) | read(DIVMSB)) !== 0 &&
      (uart === 1 || (read(CLKSource) & (CLKSource.PLLBypass | CLKSource.PLLEn)) !== 0);
    if (!plausible) throw noChip();
  }
  return identify(bus);
}
