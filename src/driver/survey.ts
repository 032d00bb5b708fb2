import { readNow } from '../bus/register-bus';
import type { UartIndex } from '../chip';
import { FIFO_WORDS, ISR, LSR, LSRIntEn, RxFIFOLvl, SpclCharInt, STSInt, TxFIFOLvl } from '../chip/registers';
import { checkSentinel } from './faults';
import type { Link } from './types';

export const NOT_READ = -1;

/** One look at one UART. The same object serves every look. */
export class Look {
  /** What the look is for; set by its taker. */
  wanted = false;
  receiving = false;
  sending = false;
  sentinel = 0;
  /** ISR bits that a read beside a burst has cleared, and that are still to be acted on. */
  carried = 0;

  before = 0;
  after = 0;
  isr = 0;
  lsr = NOT_READ;
  special = 0;
  status = NOT_READ;
  /** A level read as it moves can be any value (errata E3, E4), so each is read twice: the truth lies between. */
  rxLow = 0;
  rxHigh = 0;
  txHigh = 0;

  constructor(readonly index: UartIndex) {}

  setRxLevel(first: number, second: number): void {
    this.rxLow = Math.min(first, second, FIFO_WORDS);
    this.rxHigh = Math.min(Math.max(first, second), FIFO_WORDS);
  }
}

const STATUS_SPAN = STSInt.address - ISR.address + 1;
const LOOK_BYTES = STATUS_SPAN + 4;

/** Takes the wanted looks. A `thorough` one trusts no interrupt. Throws if the chip has reset or gone. */
export function survey(link: Link, looks: readonly Look[], thorough: boolean): void {
  if (link.bus.batchesReads) surveyAtOnce(link, looks);
  else for (const look of looks) if (look.wanted) surveySparingly(link, look, thorough);
}

/** Everything about both UARTs in one call. */
function surveyAtOnce({ bus, clock }: Link, looks: readonly Look[]): void {
  let sender: Look | undefined;
  for (const look of looks) {
    if (!look.wanted) continue;
    bus.read(look.index, ISR.address, STATUS_SPAN);
    bus.read(look.index, TxFIFOLvl.address, 2);
    bus.read(look.index, TxFIFOLvl.address, 2);
    if (look.sending) sender = look;
  }
  // A reset empties the transmit FIFO, which must not pass for its words having left.
  const last = sender ? bus.read(sender.index, LSRIntEn.address) : NOT_READ;
  const before = clock.now();
  bus.run();
  const after = clock.now();
  const { data } = bus;
  if (sender) checkSentinel(data[last], sender.sentinel);
  let at = 0;
  for (const look of looks) {
    if (!look.wanted) continue;
    const base = at - ISR.address;
    checkSentinel(data[base + LSRIntEn.address], look.sentinel);
    look.before = before;
    look.after = after;
    look.isr = data[base + ISR.address] | look.carried;
    look.carried = 0;
    look.lsr = data[base + LSR.address];
    look.special = data[base + SpclCharInt.address];
    look.status = data[base + STSInt.address];
    look.txHigh = Math.max(data[at + STATUS_SPAN], data[at + STATUS_SPAN + 2]);
    look.setRxLevel(data[at + STATUS_SPAN + 1], data[at + STATUS_SPAN + 3]);
    at += LOOK_BYTES;
  }
}

/** Where each register costs a call: ISR, and only what it or the work at hand points to. */
function surveySparingly({ bus, clock }: Link, look: Look, thorough: boolean): void {
  const read = (address: number) => readNow(bus, look.index, address);
  look.before = clock.now();
  const isr = (look.isr = read(ISR.address) | look.carried);
  look.carried = 0;
  const receiving = thorough || look.receiving || (isr & (ISR.RxEmptyInt | ISR.LSRErrInt)) !== 0;
  look.special = thorough || isr & ISR.SpCharInt ? read(SpclCharInt.address) : 0;
  look.status = thorough || isr & ISR.STSInt ? read(STSInt.address) : NOT_READ;
  if (look.sending) look.txHigh = Math.max(read(TxFIFOLvl.address), read(TxFIFOLvl.address));
  if (receiving) look.setRxLevel(read(RxFIFOLvl.address), read(RxFIFOLvl.address));
  else look.setRxLevel(0, 0);
  // Last, as the read of the FIFO that may follow clears the overrun flag.
  look.lsr = thorough || look.rxHigh || isr & (ISR.CTSInt | ISR.LSRErrInt) ? read(LSR.address) : NOT_READ;
  look.after = clock.now();
  if (thorough || look.sending) checkSentinel(read(LSRIntEn.address), look.sentinel);
}
