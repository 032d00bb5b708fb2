import type { UartIndex } from '../chip';
import { RHR, THR } from '../chip/registers';
import { hex } from '../common';
import { errnoOf, kernelHolds } from './device-errors';
import { BATCH_DATA_BYTES, type BusCost, type RegisterBus } from './register-bus';
import { I2C_READ_BYTES, type I2cTransport, type I2cWrite } from './transport';

const UART1_OFFSET = 0x10;
/** The kernel takes 42 messages in a call. */
const MOST_MESSAGES = 42;
/** A START counts as a ninth of a byte. */
const ADDRESS_BYTES = 1 + 1 / 9;

/** Registers as I2C transactions. A Pi allows a read only as the last message of a call, so each read is its own. */
export class I2cBus implements RegisterBus {
  readonly batchesReads = false;
  readonly data = Buffer.alloc(BATCH_DATA_BYTES);
  private readonly block = Buffer.alloc(I2C_READ_BYTES);
  private writes: I2cWrite[] = [];
  private filled = 0;

  constructor(
    private readonly transport: I2cTransport,
    private readonly uart0Address: number,
  ) {}

  read(uart: UartIndex, address: number, length = 1): number {
    const at = this.filled;
    this.flush();
    this.filled = 0; // stays so if a read throws
    // The datasheet promises an incrementing address for writes only.
    const isFifo = address === RHR.address;
    this.assertFree();
    for (let done = 0; done < length;) {
      const size = isFifo ? Math.min(length - done, I2C_READ_BYTES) : 1;
      this.transport.read(this.addressOf(uart), isFifo ? address : address + done, this.block, size);
      done += this.block.copy(this.data, at + done, 0, size);
    }
    this.filled = at + length;
    return at;
  }

  write(uart: UartIndex, address: number, value: number): void {
    this.queue(uart, Buffer.of(address, value));
  }

  load(uart: UartIndex, words: Buffer, length: number): void {
    this.queue(uart, Buffer.concat([Buffer.of(THR.address), words], 1 + length));
  }

  keepTogether(): boolean {
    return false;
  }

  run(): void {
    this.filled = 0;
    this.flush();
  }

  /** Linux checks no transfer against its drivers, and one can be bound at any time. So this precedes each. */
  assertFree(): void {
    try {
      this.transport.claim(this.addressOf(0));
      this.transport.claim(this.addressOf(1));
    } catch (error) {
      throw errnoOf(error) === 'EBUSY' ? kernelHolds(`the chip at I2C address ${hex(this.uart0Address)}`) : error;
    }
  }

  resynchronise(): void {
    // Every register is addressed directly, so there is no mode to leave.
  }

  costFrom(callMs: number, writeMs: number): BusCost {
    const byteMs = writeMs / (ADDRESS_BYTES + 2);
    const readMs = callMs + (2 * ADDRESS_BYTES + 2) * byteMs;
    return { byteMs, accessMs: writeMs - byteMs, callMs, flaggedWordMs: 2 * readMs };
  }

  close(): void {
    this.transport.close();
  }

  private addressOf(uart: UartIndex): number {
    return this.uart0Address - uart * UART1_OFFSET;
  }

  private queue(uart: UartIndex, bytes: Buffer): void {
    const address = this.addressOf(uart);
    // A Pi 5 refuses a call whose messages go to two addresses.
    if (this.writes.length === MOST_MESSAGES || this.writes[0]?.address !== address) this.flush();
    this.writes.push({ address, bytes });
  }

  private flush(): void {
    const { writes, filled } = this;
    if (!writes.length) return;
    this.writes = [];
    this.filled = 0;
    this.assertFree();
    this.transport.write(writes);
    this.filled = filled;
  }
}
