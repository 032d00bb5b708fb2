/** What the register encodings need from below: the kernel's devices, or the simulator. All calls block. */

/** Milliseconds on a monotonic scale. Tests inject their own. */
export interface Clock {
  now(): number;
}

/** One chip-select period. `send` and `receive` hold at least `length` bytes. */
export interface SpiFrame {
  readonly send: Buffer;
  readonly receive: Buffer;
  length: number;
}

/** A 64-bit Pi counts each transfer as a multiple of 128 bytes against the 4096 of one call. */
export const SPI_CALL_BYTES = 4096;
export const SPI_FRAME_ALIGN = 128;
export const SPI_SLOTS = SPI_CALL_BYTES / SPI_FRAME_ALIGN;

export interface SpiTransport {
  readonly speedHz: number;
  /** Runs the first `count` frames as one system call. Throws an error with an errno `code`. */
  transfer(frames: readonly SpiFrame[], count: number): void;
  close(): void;
}

/** `bytes` starts with the register number. */
export interface I2cWrite {
  address: number;
  bytes: Buffer;
}

/** The most that one SMBus block read carries. */
export const I2C_READ_BYTES = 32;

export interface I2cTransport {
  /** Throws EBUSY if a kernel driver holds the address. It puts nothing on the bus. */
  claim(address: number): void;
  /** Register number, repeated START, then up to `I2C_READ_BYTES` bytes into the start of `into`. */
  read(address: number, register: number, into: Buffer, length: number): void;
  /** All messages as one system call, joined by repeated STARTs. */
  write(messages: readonly I2cWrite[]): void;
  close(): void;
}

/** The host's input that the chip's IRQ pin pulls low. */
export interface IrqLine {
  /** Readable after a fall. A simulated line has none. */
  readonly fd?: number;
  /** Whether the line has fallen since the last call. Never blocks. */
  fell(): boolean;
  isLow(): boolean;
  close(): void;
}

/** The host's output on the chip's RST pin. It starts high. */
export interface ResetLine {
  drive(high: boolean): void;
  close(): void;
}
