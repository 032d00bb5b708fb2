import { closeSync } from 'node:fs';
import { Max3109Error } from '../../common';
import { errnoOf } from '../device-errors';
import type { IrqLine, ResetLine } from '../transport';
import { chooseGpioChip, listGpioChips, withGpioChip } from './gpio-chips';
import { libc } from './libc';

// The GPIO character device, version 2, from linux/gpio.h. Its structures are the same on 32 and 64 bits.
const GET_LINE = 0xc250b407;
const GET_VALUES = 0xc010b40e;
const SET_VALUES = 0xc010b40f;
const Flag = { input: 1 << 2, output: 1 << 3, fallingEdge: 1 << 5, pullUp: 1 << 8 };
const Request = { bytes: 592, consumer: 256, flags: 288, attributes: 296, attribute: 320, lines: 560, fd: 588 };
const OUTPUT_VALUES_ATTRIBUTE = 2;
const EVENT_BYTES = 48;
const F_SETFL = 4;
const O_NONBLOCK = 0o4000;

export function findGpioChip(wanted: string | number | undefined): string {
  return chooseGpioChip(listGpioChips(), wanted);
}

function requestLine(path: string, line: number, flags: number): number {
  const request = Buffer.alloc(Request.bytes);
  request.writeUInt32LE(line, 0);
  request.write('max3109', Request.consumer);
  request.writeUInt32LE(flags, Request.flags);
  request.writeUInt32LE(1, Request.lines);
  if (flags & Flag.output) {
    // High from the first instant: RST low drops the GPIOs and turns an RS-485 driver on.
    request.writeUInt32LE(1, Request.attributes);
    request.writeUInt32LE(OUTPUT_VALUES_ATTRIBUTE, Request.attribute);
    request.writeUInt32LE(1, Request.attribute + 8);
    request.writeUInt32LE(1, Request.attribute + 16);
  }
  return withGpioChip(path, (fd) => {
    try {
      libc().ioctl(fd, GET_LINE, request);
    } catch (error) {
      const remedy =
        errnoOf(error) === 'EBUSY'
          ? 'Another program, overlay or chip holds it: free it, or use another line.'
          : 'Check the number: it is the GPIO number, not the pin of the header.';
      throw new Max3109Error('GPIO_LINE', `Line ${line} of ${path} cannot be had (${errnoOf(error)}). ${remedy}`);
    }
    return request.readInt32LE(Request.fd);
  });
}

/** struct gpio_v2_line_values for the one line of a request. */
function lineValues(): Buffer {
  const values = Buffer.alloc(16);
  values[8] = 1;
  return values;
}

export function requestIrq(path: string, line: number): IrqLine {
  const system = libc();
  const fd = requestLine(path, line, Flag.input | Flag.fallingEdge | Flag.pullUp);
  system.fcntl(fd, F_SETFL, O_NONBLOCK);
  const events = Buffer.alloc(64 * EVENT_BYTES);
  const values = lineValues();
  return {
    fd,
    fell: () => system.read(fd, events, events.length) > 0,
    isLow() {
      system.ioctl(fd, GET_VALUES, values);
      return !(values[0] & 1);
    },
    close: () => closeSync(fd),
  };
}

export function requestReset(path: string, line: number): ResetLine {
  const fd = requestLine(path, line, Flag.output);
  const values = lineValues();
  return {
    drive(high) {
      values[0] = Number(high);
      libc().ioctl(fd, SET_VALUES, values);
    },
    close: () => closeSync(fd),
  };
}
