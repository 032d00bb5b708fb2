import type { UartIndex } from '../chip';

/** What bus work costs, in milliseconds. The driver sizes its work by it. */
export interface BusCost {
  /** One data byte. */
  byteMs: number;
  /** One register access in a batch, beside its data. */
  accessMs: number;
  /** One system call, beside its accesses. */
  callMs: number;
  /** Reading one received word together with its error flags. */
  flaggedWordMs: number;
}

/**
 * Register access in batches: queue reads and writes, then `run`. They happen in order, and a batch of writes alone
 * is one system call. Any method may throw the transport's error, which drops the batch; part of it may have happened.
 */
export interface RegisterBus {
  /** Whether further reads in a batch come almost free (SPI) or cost a call each (I2C). */
  readonly batchesReads: boolean;
  /** The results of the last batch, until the next one begins. */
  readonly data: Buffer;
  /** Reads `length` registers upwards, or as many words from RHR. Returns where in `data` they will be. */
  read(uart: UartIndex, address: number, length?: number): number;
  write(uart: UartIndex, address: number, value: number): void;
  /** Writes the first `length` of `words` to THR. */
  load(uart: UartIndex, words: Buffer, length: number): void;
  /** Keeps the next `accesses` short ones in one system call, where the bus can. Returns whether that took a new one. */
  keepTogether(accesses: number): boolean;
  run(): void;
  /** Throws if a kernel driver has taken the chip since the bus was opened. It puts nothing on the bus. */
  assertFree(): void;
  /** Takes the chip out of an addressing mode that a broken batch or a killed program may have left on. */
  resynchronise(): void;
  /** Works the costs out from the measured time of a call and of each further one-byte write in it. */
  costFrom(callMs: number, writeMs: number): BusCost;
  close(): void;
}

/** Room for both FIFOs read word by word, with their flags. */
export const BATCH_DATA_BYTES = 1024;

/** One register, at once. */
export function readNow(bus: RegisterBus, uart: UartIndex, address: number): number {
  const at = bus.read(uart, address);
  bus.run();
  return bus.data[at];
}
