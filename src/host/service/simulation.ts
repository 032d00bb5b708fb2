import { createRequire } from 'node:module';
import { explainOpenFailure } from '../../bus/device-errors';
import type { Hardware } from '../../bus/hardware';
import { I2cBus } from '../../bus/i2c-bus';
import { i2cPath } from '../../bus/linux/i2c';
import { spiPath } from '../../bus/linux/spi';
import { SpiBus } from '../../bus/spi-bus';
import type { BusSettings, ChipSettings } from '../../chip';
import { describe, Max3109Error } from '../../common';
import { type SimOptions, type SimulatedCable, SimulatedChip, VirtualClock } from '../../sim';
import type { Platform } from './platform';
import type { Service } from './service';

const CONTROLS = [
  'send',
  'far',
  'keep',
  'cts',
  'gpio',
  'power',
  'brownout',
  'crystal',
  'irq',
  'fail',
  'open',
  'slow',
  'kernel',
  'record',
  'log',
  'answer',
  'state',
] as const;

export type { SimulatedCable };

/** The `call` of a feature's module that models devices on a simulated cable. */
export type PlugCall<Request> = (cable: SimulatedCable, request: Request) => void;

const load = createRequire(__filename);

export interface SimulationOptions extends SimOptions {
  i2cHz?: number;
  /** False leaves the IRQ line unconnected. */
  irq?: boolean;
}

/** Simulated chips in virtual time, which stands still while the service is away: here it is never late. */
export class Simulation implements Platform {
  readonly clock = new VirtualClock();
  private readonly chips = new Map<string, SimulatedChip>();
  private readonly irqLines = new Set<{ readonly pending: boolean }>();

  constructor(private readonly options: SimulationOptions = {}) {}

  /** It stays powered when it is closed, as a real one does. */
  chip({ chipSelect, address, clockSource, clockHz }: ChipSettings, wiring?: BusSettings['wiring']): SimulatedChip {
    const key = [chipSelect, address, clockSource, clockHz].join();
    const chip =
      this.chips.get(key) ?? new SimulatedChip(this.clock, { clockSource, clockHz, wiring, ...this.options });
    this.chips.set(key, chip);
    return chip;
  }

  hardware(bus: BusSettings, settings: ChipSettings): Hardware {
    const chip = this.chip(settings, bus.wiring);
    const { address, chipSelect } = settings;
    return {
      openBus: () => {
        const isI2c = bus.kind === 'i2c';
        try {
          return isI2c ? new I2cBus(chip.i2c(address, this.options.i2cHz), address) : new SpiBus(chip.spi(bus.speed));
        } catch (error) {
          throw explainOpenFailure(isI2c ? i2cPath(bus.busNumber) : spiPath(bus.busNumber, chipSelect), error);
        }
      },
      openIrq: () => {
        if (this.options.irq === false) return undefined;
        const line = chip.irqLine();
        this.irqLines.add(line);
        const close = () => {
          this.irqLines.delete(line);
          line.close();
        };
        return { fell: () => line.fell(), isLow: () => line.isLow(), close };
      },
      openReset: () => chip.resetLine(),
    };
  }

  /** The chip's own controls; `stall`: so many milliseconds pass with the service away; and `plug`, for a `PlugCall`. */
  simulate(settings: ChipSettings, verb: string, values: unknown[]): unknown {
    if (verb === 'stall') return this.clock.advanceTo(this.clock.now() + Number(values[0]));
    if (verb === 'plug') {
      const [uart, file, request] = values as [number, string, unknown];
      return (load(file) as { call: PlugCall<unknown> }).call(this.chip(settings).sockets[uart], request);
    }
    const control = CONTROLS.find((name) => name === verb);
    if (!control) throw new Max3109Error('INVALID', `${describe(verb)} is not one of ${CONTROLS.join(', ')} or stall.`);
    return (this.chip(settings)[control] as (...values: unknown[]) => unknown).apply(this.chip(settings), values);
  }

  /** Moves on to the service's next step and takes it. Returns false, at `limit`, if none is due by then. */
  advance(service: Service, limit: number): boolean {
    const { wakeAt } = service;
    if (!this.interrupted()) this.clock.advanceTo(Math.min(wakeAt, limit), this.interrupted);
    if (!this.interrupted() && wakeAt > this.clock.now()) return false;
    service.step();
    return true;
  }

  private readonly interrupted = (): boolean => {
    for (const line of this.irqLines) if (line.pending) return true;
    return false;
  };
}
