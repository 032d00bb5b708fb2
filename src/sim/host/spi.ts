import { SPI_CALL_BYTES, SPI_FRAME_ALIGN, type SpiFrame, type SpiTransport } from '../../bus/transport';
import * as registers from '../../chip/registers';
import { errno, Handle, type HostBus } from './host-bus';

const { FIRST_EXTENDED, GloblComnd, RHR } = registers;
const MAX_HZ = 26e6;
/** Between two transfers of one call: Linux waits 10 µs at a change of chip select, and needs 2 µs for itself. */
const FRAME_GAP_MS = 0.012;
/** MISO while nothing drives it. */
const FLOATING = 0xff;

/** Decodes SPI frames, a byte at a time as the clock moves on. */
export class SimulatedSpi extends Handle implements SpiTransport {
  constructor(
    private readonly bus: HostBus,
    readonly speedHz: number,
  ) {
    super(bus.counters, 'SPI device');
  }

  transfer(frames: readonly SpiFrame[], count: number): void {
    const { bus } = this;
    this.assertOpen();
    assertFits(frames, count);
    bus.beginCall();
    if (this.speedHz > MAX_HZ) bus.world.violate('spiTooFast');
    for (let i = 0; i < count; i++) {
      if (i > 0) bus.spend(FRAME_GAP_MS);
      bus.counters.frames++;
      bus.counters.bytes += frames[i].length;
      if (frames[i].length > 0) this.run(frames[i]);
    }
    bus.access.callEnded();
  }

  private run({ send, receive, length }: SpiFrame): void {
    const { bus } = this;
    const byteMs = (8000 / this.speedHz) * bus.slowdown;
    const { core, access, world } = bus;
    const command = send[0];
    const writes = (command & 0x80) !== 0;
    const uart = (command >> 5) & 1;
    let address = command & 0x1f;
    let selected = core.alive;
    // The fast read: the command byte of any read returns GlobalIRQ.
    receive[0] = selected && !writes ? 0xf0 | core.globalIrq : FLOATING;
    if (selected && command & 0x40) world.violate('undefinedRegister');
    bus.spend(byteMs);

    // GloblComnd stays in reach, or nothing could leave the extended map.
    const extended = core.extendedMap && !(writes && address === GloblComnd.address);
    if (extended) address = FIRST_EXTENDED + (address & 0x0f);
    for (let i = 1; i < length; i++) {
      const value = send[i];
      if (selected && !extended && address === FIRST_EXTENDED) {
        world.violate('undefinedRegister');
        selected = false;
      }
      // A byte is fetched before it is shifted out, and stored after it is shifted in.
      receive[i] = selected && !writes ? access.read(uart, address) : FLOATING;
      bus.spend(byteMs);
      selected &&= core.alive;
      if (selected && writes) {
        if (i > 1 && address === GloblComnd.address) world.violate('burstIntoGlobalCommand');
        access.write(uart, address, value);
      }
      if (address !== RHR.address) address++;
    }
  }
}

function assertFits(frames: readonly SpiFrame[], count: number): void {
  let bytes = 0;
  for (let i = 0; i < count; i++) {
    const { send, receive, length } = frames[i];
    if (length > send.length || length > receive.length) {
      throw errno('EINVAL', `SPI frame ${i} has ${length} bytes, more than its buffers hold. Give it larger ones.`);
    }
    bytes += Math.ceil(length / SPI_FRAME_ALIGN) * SPI_FRAME_ALIGN;
  }
  if (bytes <= SPI_CALL_BYTES) return;
  throw errno(
    'EMSGSIZE',
    `${count} SPI frames count as ${bytes} bytes, and one call carries ${SPI_CALL_BYTES}. Split them over more calls.`,
  );
}
