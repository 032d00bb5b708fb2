import { I2C_READ_BYTES, type I2cTransport, type I2cWrite } from '../../bus/transport';
import * as registers from '../../chip/registers';
import { errno, Handle, type HostBus } from './host-bus';

const { GloblComnd, RevID, RHR } = registers;
/** UART1 answers this far below UART0 (p. 59). */
const UART1_OFFSET = 0x10;
/** The kernel's limit for one I2C_RDWR call. */
const MAX_MESSAGES = 42;

const hex = (value: number) => `0x${value.toString(16).toUpperCase()}`;

/** Decodes I2C transactions, a byte at a time as the clock moves on. */
export class SimulatedI2c extends Handle implements I2cTransport {
  constructor(
    private readonly bus: HostBus,
    private readonly address: number,
    private readonly clockHz: number,
  ) {
    super(bus.counters, 'I2C device');
  }

  private get bitMs(): number {
    return (1000 / this.clockHz) * this.bus.slowdown;
  }

  claim(address: number): void {
    this.assertOpen();
    if (this.bus.kernelHolds)
      throw errno('EBUSY', `a kernel driver holds ${hex(address)}. End that with kernel('off').`);
  }

  read(address: number, register: number, into: Buffer, length: number): void {
    const { bus } = this;
    this.assertOpen();
    const most = Math.min(I2C_READ_BYTES, into.length);
    if (length > most) throw errno('EINVAL', `an I2C read of ${length} bytes is too long. Read ${most} at most.`);
    bus.beginCall();
    const uart = this.start(address);
    this.point(register);
    this.start(address);
    for (let i = 0; i < length; i++) {
      into[i] = bus.core.alive ? bus.access.read(uart, register) : 0xff;
      this.clockByte();
      if (register !== RHR.address) register++;
    }
    this.stop();
  }

  write(messages: readonly I2cWrite[]): void {
    const { bus } = this;
    this.assertOpen();
    if (messages.length > MAX_MESSAGES) {
      throw errno('EINVAL', `${messages.length} I2C messages are too many for one call. Send ${MAX_MESSAGES} at most.`);
    }
    if (messages.some(({ address }) => address !== messages[0].address)) {
      throw errno('EINVAL', 'the messages of one I2C call go to two addresses, which a Pi 5 refuses. Make two calls.');
    }
    bus.beginCall();
    for (const { address, bytes } of messages) {
      const uart = this.start(address);
      if (bytes.length === 0) continue;
      let register = bytes[0];
      this.point(register);
      for (let i = 1; i < bytes.length; i++) {
        this.clockByte();
        if (!bus.core.alive) this.nack(`the chip at ${hex(address)} stopped answering. Check its power and reset.`);
        if (i > 1 && register === GloblComnd.address) bus.world.violate('burstIntoGlobalCommand');
        bus.access.write(uart, register, bytes[i]);
        if (register !== RHR.address) register++;
      }
    }
    this.stop();
  }

  /** START and the address byte. Returns the UART that acknowledges. */
  private start(address: number): number {
    this.bus.counters.frames++;
    this.bus.spend(this.bitMs);
    this.clockByte();
    const uart = address === this.address ? 0 : address === this.address - UART1_OFFSET ? 1 : -1;
    if (uart < 0 || !this.bus.core.alive) {
      this.nack(`nothing answers at I2C address ${hex(address)}. Check the address, and the chip's power and reset.`);
    }
    if (this.bus.kernelHolds) this.bus.world.violate('kernelsChipTouched');
    return uart;
  }

  private point(register: number): void {
    this.clockByte();
    if (register <= RevID.address) return;
    this.bus.world.violate('undefinedRegister');
    this.nack(`the chip has no register ${hex(register)}. Stay at or below ${hex(RevID.address)}.`);
  }

  /** Eight bits and the acknowledge. */
  private clockByte(): void {
    this.bus.counters.bytes++;
    this.bus.spend(9 * this.bitMs);
  }

  private stop(): void {
    this.bus.spend(this.bitMs);
    this.bus.access.callEnded();
  }

  private nack(message: string): never {
    this.stop();
    throw errno('EREMOTEIO', message);
  }
}
