import { existsSync, readdirSync, readlinkSync } from 'node:fs';
import { basename } from 'node:path';
import { getSystemErrorName } from 'node:util';
import { Max3109Error } from '../common';
import { inContainer } from './linux/system';

const KINDS = [
  {
    prefix: '/dev/spidev',
    group: 'spi',
    enable: 'Enable SPI ("sudo raspi-config", Interface Options), and check the bus number and chip select.',
  },
  {
    prefix: '/dev/i2c-',
    group: 'i2c',
    enable: 'Enable I2C ("sudo raspi-config", Interface Options), and check the bus number.',
  },
  { prefix: '/dev/gpiochip', group: 'gpio', enable: 'Check gpioChip.' },
];
const SERIAL_PORT = {
  group: 'dialout',
  enable: 'Plug the adapter in, or check path: "max3109 probe" lists the serial ports of this host.',
};

/** The native modules leave `code` empty for an errno that is rare, such as that of an I2C address nobody answers. */
export function errnoOf(error: unknown): string | undefined {
  const { code, errno } = (error ?? {}) as NodeJS.ErrnoException;
  return !code && errno ? getSystemErrorName(-Math.abs(errno)) : code;
}

/** The ports that Linux's driver has made. */
function kernelPorts(): string {
  const names = existsSync('/dev') ? readdirSync('/dev').filter((name) => /^ttyMAX\d+$/.test(name)) : [];
  return (names.length ? names : ['ttyMAX0', 'ttyMAX1']).map((name) => `/dev/${name}`).join(' or ');
}

export const kernelHolds = (chip: string, driver = 'such as max310x'): Max3109Error =>
  new Max3109Error(
    'DEVICE_BUSY',
    `A kernel driver (${driver}) holds ${chip}, so it is busy and is left alone. To use it through that driver, ` +
      `set the UART's Serial port (path) to ${kernelPorts()}. For all that the chip can do, remove that driver's overlay from ` +
      'config.txt and reboot, or at once with "sudo dtoverlay -r" if it was loaded by hand. ' +
      'The chip comes up by itself once it is free.',
  );

/** A chip select that another driver is bound to has no spidev file. */
function otherSpiDriver(path: string): string | undefined {
  if (!path.startsWith('/dev/spidev')) return undefined;
  try {
    const driver = basename(readlinkSync(`${path.replace('/dev/spidev', '/sys/bus/spi/devices/spi')}/driver`));
    return driver === 'spidev' ? undefined : driver;
  } catch {
    return undefined;
  }
}

/** Why a device file would not open, and what to do. */
export function explainOpenFailure(path: string, error: unknown, container = inContainer()): Max3109Error {
  if (error instanceof Max3109Error) return error;
  const { group, enable } = KINDS.find(({ prefix }) => path.startsWith(prefix)) ?? SERIAL_PORT;
  const errno = errnoOf(error) ?? String(error);
  const pass = container
    ? ` This is a container: start it with "--device ${path}", and with "--group-add" and the number that ` +
      `"getent group ${group}" gives on the host.`
    : '';
  switch (errno) {
    case 'EACCES':
    case 'EPERM':
      return new Max3109Error(
        'NO_PERMISSION',
        `No permission to open ${path} (${errno}). Add the user that runs this to the group "${group}" ` +
          `("sudo usermod -aG ${group} USER"), then log in again or restart the service.${pass}`,
      );
    case 'ENOENT':
    case 'ENXIO':
    case 'ENODEV': {
      const driver = otherSpiDriver(path);
      if (driver) return kernelHolds(`the chip select of ${path}`, driver);
      return new Max3109Error('NO_DEVICE', `${path} does not exist (${errno}). ${enable}${pass}`);
    }
    case 'EBUSY':
      return kernelHolds(`the chip on ${path}`);
    default:
      return new Max3109Error('OPEN_FAILED', `${path} does not open (${errno}). ${enable}`);
  }
}
