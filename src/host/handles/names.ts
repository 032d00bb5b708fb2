import type { BusSettings, ChipSettings } from '../../chip';

/** As in `spi0`, or a serial port's path. */
export const busName = ({ kind, busNumber, path }: BusSettings): string =>
  path ?? `${kind === 'simulator' ? 'sim' : kind}${busNumber}`;

/** As in `spi0.0` and `i2c1.0x6c`. */
export function chipName(bus: BusSettings, { address, chipSelect }: ChipSettings): string {
  return bus.path ?? `${busName(bus)}.${bus.kind === 'i2c' ? `0x${address.toString(16)}` : chipSelect}`;
}

/** A real bus has one service, whoever names it. Each simulator, told apart by `instance`, is a world of its own. */
export const busKey = (bus: BusSettings, instance: string): string =>
  bus.kind === 'simulator' ? `${busName(bus)} ${bus.wiring} ${instance}` : busName(bus);
