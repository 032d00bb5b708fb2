import { closeSync } from 'node:fs';
import { explainOpenFailure } from '../device-errors';
import type { SpiTransport } from '../transport';
import { openLocked } from './lock';
import { loadNative } from './native';

interface Transfer {
  sendBuffer: Buffer;
  receiveBuffer: Buffer;
  byteLength: number;
  speedHz: number;
  chipSelectChange: boolean;
}

interface SpiDevice {
  transferSync(message: Transfer[]): void;
  closeSync(): void;
}

interface SpiModule {
  openSync(bus: number, chipSelect: number, options: { mode: number; maxSpeedHz: number }): SpiDevice;
}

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

  // One message for each number of frames, reused, so that a call allocates nothing.
  const messages: Transfer[][] = [];
  return {
    speedHz,
    transfer(frames, count) {
      const message = (messages[count] ??= frames.slice(0, count).map((frame, i) => ({
        sendBuffer: frame.send,
        receiveBuffer: frame.receive,
        byteLength: 0,
        speedHz,
        // On the last transfer the flag means the opposite: stay selected.
        chipSelectChange: i < count - 1,
      })));
      for (let i = 0; i < count; i++) {
        message[i].sendBuffer = frames[i].send;
        message[i].receiveBuffer = frames[i].receive;
        message[i].byteLength = frames[i].length;
      }
      device.transferSync(message);
    },
    close() {
      try {
        device.closeSync();
      } finally {
        closeSync(lock);
      }
    },
  };
}
