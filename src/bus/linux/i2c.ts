import { closeSync } from 'node:fs';
import { errnoOf, explainOpenFailure } from '../device-errors';
import type { I2cTransport, I2cWrite } from '../transport';
import { libc } from './libc';
import { openLocked } from './lock';
import { loadNative } from './native';

interface I2cDevice {
  readByteSync(address: number, register: number): number;
  readI2cBlockSync(address: number, register: number, length: number, into: Buffer): number;
  closeSync(): void;
}

const I2C_SLAVE = 0x0703;
const I2C_RDWR = 0x0707;

export const i2cPath = (busNumber: number): string => `/dev/i2c-${busNumber}`;

export function openI2c(busNumber: number, uart0Address: number): I2cTransport {
  const i2c = loadNative<{ openSync(bus: number): I2cDevice }>('i2c-bus');
  const path = i2cPath(busNumber);
  const fd = openLocked(path, uart0Address, `the chip at 0x${uart0Address.toString(16)} on ${path}`);
  const device = i2c.openSync(busNumber);
  const writeBatch = batchWriter(fd);
  return {
    claim: (address) => libc().ioctl(fd, I2C_SLAVE, address),
    read(address, register, into, length) {
      try {
        if (length === 1) into[0] = device.readByteSync(address, register);
        else device.readI2cBlockSync(address, register, length, into);
      } catch (error) {
        // i2c-bus opens the device and claims the address at their first use.
        const opening = ['EBUSY', 'EACCES', 'ENOENT'].includes(errnoOf(error) ?? '');
        throw opening ? explainOpenFailure(path, error) : error;
      }
    },
    write: writeBatch,
    close() {
      try {
        device.closeSync();
      } finally {
        closeSync(fd);
      }
    },
  };
}

/** i2c-bus cannot put several messages in one call, and a late wake-up between them would break a frame on the line. */
export function batchWriter(fd: number): (messages: readonly I2cWrite[]) => void {
  const system = libc();
  const messageBytes = 8 + system.pointerBytes; // struct i2c_msg: address, flags, length, then the pointer
  const table = Buffer.alloc(64 * messageBytes);
  const payloads = Buffer.alloc(2048);
  const request = Buffer.alloc(2 * system.pointerBytes); // struct i2c_rdwr_ioctl_data
  return (messages) => {
    let used = 0;
    messages.forEach(({ address, bytes }, i) => {
      table.writeUInt16LE(address, i * messageBytes);
      table.writeUInt16LE(bytes.length, i * messageBytes + 4);
      system.writePointer(table, i * messageBytes + 8, payloads.subarray(used));
      used += bytes.copy(payloads, used);
    });
    system.writePointer(request, 0, table);
    request.writeUInt32LE(messages.length, system.pointerBytes);
    system.ioctl(fd, I2C_RDWR, request);
  };
}
