import { readNow } from '../../bus/register-bus';
import type { UartIndex } from '../../chip';
import { FIFO_WORDS, ISR, LSR, LSRIntEn, RxFIFOLvl, SpclCharInt, STSInt, TxFIFOLvl } from '../../chip/registers';
import { checkSentinel } from '../lifecycle/faults';
import type { Link } from '../types';

export const NOT_READ = -1;

/** One UART's status registers, as read in one poll. The same object serves every poll. */
export class StatusSnapshot {
  /** What it is taken for; set by the poll cycle. */
  wanted = false;
  receiving = false;
  sending = false;
  sentinel = 0;
  /** How late the host has recently been, at worst. */
  lateMs = 0;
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
const SNAPSHOT_BYTES = STATUS_SPAN + 4;

/** Takes the wanted snapshots. A `thorough` one trusts no interrupt. Throws if the chip has reset or gone. */
export function readStatus(link: Link, snapshots: readonly StatusSnapshot[], thorough: boolean): void {
  if (link.bus.batchesReads) readStatusAtOnce(link, snapshots);
  else for (const snapshot of snapshots) if (snapshot.wanted) readStatusSparingly(link, snapshot, thorough);
}

/** Everything about both UARTs in one call. */
function readStatusAtOnce({ bus, clock }: Link, snapshots: readonly StatusSnapshot[]): void {
  let sender: StatusSnapshot | undefined;
  for (const snapshot of snapshots) {
    if (!snapshot.wanted) continue;
    bus.read(snapshot.index, ISR.address, STATUS_SPAN);
    bus.read(snapshot.index, TxFIFOLvl.address, 2);
    bus.read(snapshot.index, TxFIFOLvl.address, 2);
    if (snapshot.sending) sender = snapshot;
  }
  // A reset empties the transmit FIFO, which must not pass for its words having left.
  const last = sender ? bus.read(sender.index, LSRIntEn.address) : NOT_READ;
  const before = clock.now();
  bus.run();
  const after = clock.now();
  const { data } = bus;
  if (sender) checkSentinel(data[last], sender.sentinel);
  let at = 0;
  for (const snapshot of snapshots) {
    if (!snapshot.wanted) continue;
    const base = at - ISR.address;
    checkSentinel(data[base + LSRIntEn.address], snapshot.sentinel);
    snapshot.before = before;
    snapshot.after = after;
    snapshot.isr = data[base + ISR.address] | snapshot.carried;
    snapshot.carried = 0;
    snapshot.lsr = data[base + LSR.address];
    snapshot.special = data[base + SpclCharInt.address];
    snapshot.status = data[base + STSInt.address];
    snapshot.txHigh = Math.max(data[at + STATUS_SPAN], data[at + STATUS_SPAN + 2]);
    snapshot.setRxLevel(data[at + STATUS_SPAN + 1], data[at + STATUS_SPAN + 3]);
    at += SNAPSHOT_BYTES;
  }
}

/** Where each register costs a call: ISR, and only what it or the work at hand points to. */
function readStatusSparingly({ bus, clock }: Link, snapshot: StatusSnapshot, thorough: boolean): void {
  const read = (address: number) => readNow(bus, snapshot.index, address);
  snapshot.before = clock.now();
  const isr = (snapshot.isr = read(ISR.address) | snapshot.carried);
  snapshot.carried = 0;
  const receiving = thorough || snapshot.receiving || (isr & (ISR.RxEmptyInt | ISR.LSRErrInt)) !== 0;
  snapshot.special = thorough || isr & ISR.SpCharInt ? read(SpclCharInt.address) : 0;
  snapshot.status = thorough || isr & ISR.STSInt ? read(STSInt.address) : NOT_READ;
  if (snapshot.sending) snapshot.txHigh = Math.max(read(TxFIFOLvl.address), read(TxFIFOLvl.address));
  if (receiving) snapshot.setRxLevel(read(RxFIFOLvl.address), read(RxFIFOLvl.address));
  else snapshot.setRxLevel(0, 0);
  // Last, as the read of the FIFO that may follow clears the overrun flag.
  snapshot.lsr = thorough || snapshot.rxHigh || isr & (ISR.CTSInt | ISR.LSRErrInt) ? read(LSR.address) : NOT_READ;
  snapshot.after = clock.now();
  if (thorough || snapshot.sending) checkSentinel(read(LSRIntEn.address), snapshot.sentinel);
}
