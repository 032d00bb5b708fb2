import type { UartIndex } from '../chip';
import { Command, FIFO_WORDS, FIRST_EXTENDED, GloblComnd, THR } from '../chip/registers';
import { BATCH_DATA_BYTES, type BusCost, type RegisterBus } from './register-bus';
import { SPI_FRAME_ALIGN, SPI_SLOTS, type SpiFrame, type SpiTransport } from './transport';

const WRITE = 0x80;
const NOT_A_READ = -1;

/** Registers as SPI frames. Nothing is allocated after construction. */
export class SpiBus implements RegisterBus {
  readonly batchesReads = true;
  readonly data = Buffer.alloc(BATCH_DATA_BYTES);
  private readonly frames: SpiFrame[] = Array.from({ length: SPI_SLOTS }, () => ({
    send: Buffer.alloc(1 + FIFO_WORDS),
    receive: Buffer.alloc(1 + FIFO_WORDS),
    length: 0,
  }));
  private readonly destinations = new Int32Array(SPI_SLOTS);
  private count = 0;
  private slots = 0;
  private filled = 0;

  constructor(private readonly transport: SpiTransport) {}

  read(uart: UartIndex, address: number, length = 1): number {
    const at = this.filled;
    this.filled += length;
    const extended = this.enter(address);
    this.frame((uart << 5) | (address & 0x1f), length, at);
    if (extended) this.resynchronise();
    return at;
  }

  write(uart: UartIndex, address: number, value: number): void {
    const extended = this.enter(address);
    this.frame(WRITE | (uart << 5) | (address & 0x1f), 1, NOT_A_READ)[1] = value;
    if (extended) this.resynchronise();
  }

  load(uart: UartIndex, words: Buffer, length: number): void {
    words.copy(this.frame(WRITE | (uart << 5) | THR.address, length, NOT_A_READ), 1, 0, length);
  }

  keepTogether(accesses: number): boolean {
    if (this.slots + accesses <= SPI_SLOTS) return false;
    this.flush();
    return true;
  }

  run(): void {
    this.flush();
    this.filled = 0;
  }

  assertFree(): void {
    // A driver can take the chip only from spidev, and then our device is gone.
  }

  resynchronise(): void {
    this.write(0, GloblComnd.address, Command.extendedMapOff);
  }

  costFrom(callMs: number, writeMs: number): BusCost {
    const byteMs = 8000 / this.transport.speedHz;
    const accessMs = Math.max(byteMs, writeMs - byteMs);
    return { byteMs, accessMs, callMs, flaggedWordMs: 2 * (accessMs + byteMs + callMs / SPI_SLOTS) };
  }

  close(): void {
    this.transport.close();
  }

  /** Map on, access and map off share a call, so that a killed process cannot leave the map on. */
  private enter(address: number): boolean {
    if (address < FIRST_EXTENDED) return false;
    this.keepTogether(3);
    this.write(0, GloblComnd.address, Command.extendedMapOn);
    return true;
  }

  private frame(command: number, length: number, destination: number): Buffer {
    const slots = Math.ceil((1 + length) / SPI_FRAME_ALIGN);
    if (this.slots + slots > SPI_SLOTS) this.flush();
    const frame = this.frames[this.count];
    frame.send[0] = command;
    frame.length = 1 + length;
    this.destinations[this.count++] = destination;
    this.slots += slots;
    return frame.send;
  }

  private flush(): void {
    const { count, filled } = this;
    if (!count) return;
    this.count = this.slots = this.filled = 0;
    this.transport.transfer(this.frames, count);
    this.filled = filled;
    for (let i = 0; i < count; i++) {
      let at = this.destinations[i];
      if (at === NOT_A_READ) continue;
      const { receive, length } = this.frames[i];
      for (let from = 1; from < length; from++) this.data[at++] = receive[from];
    }
  }
}
