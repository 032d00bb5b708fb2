import { closeSync } from 'node:fs';
import { explainOpenFailure } from '../device-errors';
import { SPI_SLOTS, type SpiTransport } from '../transport';
import { libc } from './libc';
import { openLocked } from './lock';
import { loadNative } from './native';

interface SpiDevice {
  closeSync(): void;
}

interface SpiModule {
  openSync(bus: number, chipSelect: number, options: { mode: number; maxSpeedHz: number }): SpiDevice;
}

const SPI_IOC_MESSAGE = 0x40006b00;
/** struct spi_ioc_transfer, which is the same on 32 and 64 bits. */
const Transfer = { bytes: 32, send: 0, receive: 8, length: 16, speedHz: 20, changeSelect: 27 };

export const spiPath = (busNumber: number, chipSelect: number): string => `/dev/spidev${busNumber}.${chipSelect}`;

export function openSpi(busNumber: number, chipSelect: number, speedHz: number): SpiTransport {
  const spi = loadNative<SpiModule>('spi-device');
  const path = spiPath(busNumber, chipSelect);
  const lock = openLocked(path, 0, `the chip at ${path}`);
  let device: SpiDevice;
  try {
    device = spi.openSync(busNumber, chipSelect, { mode: 0, maxSpeedHz: speedHz });
  } catch (error) {
    closeSync(lock);
    throw explainOpenFailure(path, error);
  }
  return {
    speedHz,
    transfer: transferrer(lock, speedHz),
    close() {
      try {
        device.closeSync();
      } finally {
        closeSync(lock);
      }
    },
  };
}

/** spi-device sets the device up. Its own transfer looks up seven properties a frame, which adds a third to a stream's cost. */
export function transferrer(fd: number, speedHz: number): SpiTransport['transfer'] {
  const system = libc();
  const table = Buffer.alloc(SPI_SLOTS * Transfer.bytes);
  /** The frames whose addresses are in the table. */
  const entered: unknown[] = [];
  return (frames, count) => {
    for (let i = 0, at = 0; i < count; i++, at += Transfer.bytes) {
      const frame = frames[i];
      if (entered[i] !== frame) {
        system.writePointer(table, at + Transfer.send, frame.send);
        system.writePointer(table, at + Transfer.receive, frame.receive);
        table.writeUInt32LE(speedHz, at + Transfer.speedHz);
        entered[i] = frame;
      }
      table[at + Transfer.length] = frame.length;
      table[at + Transfer.length + 1] = frame.length >> 8;
      // On the last transfer the flag means the opposite: stay selected.
      table[at + Transfer.changeSelect] = i < count - 1 ? 1 : 0;
    }
    system.ioctl(fd, SPI_IOC_MESSAGE | ((count * Transfer.bytes) << 16), table);
  };
}
