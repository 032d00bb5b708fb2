import type { BusSettings, ChipSettings } from '../chip';
import { I2cBus } from './i2c-bus';
import { findGpioChip, requestIrq, requestReset } from './linux/gpio';
import { openI2c } from './linux/i2c';
import { openSpi } from './linux/spi';
import type { RegisterBus } from './register-bus';
import { SpiBus } from './spi-bus';
import type { IrqLine, ResetLine } from './transport';

/** The ways to one chip. Each throws a Max3109Error when it cannot be had; a line that is not wired is undefined. */
export interface Hardware {
  openBus(): RegisterBus;
  openIrq(): IrqLine | undefined;
  openReset(): ResetLine | undefined;
}

export function linuxHardware(bus: BusSettings, chip: ChipSettings): Hardware {
  const { irqLine, resetLine, gpioChip } = chip;
  return {
    openBus: () =>
      bus.kind === 'spi'
        ? new SpiBus(openSpi(bus.busNumber, chip.chipSelect, bus.speed))
        : new I2cBus(openI2c(bus.busNumber, chip.address), chip.address),
    openIrq: () => (irqLine === undefined ? undefined : requestIrq(findGpioChip(gpioChip), irqLine)),
    openReset: () => (resetLine === undefined ? undefined : requestReset(findGpioChip(gpioChip), resetLine)),
  };
}
