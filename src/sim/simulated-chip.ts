import type { I2cTransport, IrqLine, ResetLine, SpiTransport } from '../bus/transport';
import { CLKSource } from '../chip/registers';
import { atLeast, oneOf } from './arguments';
import { Core } from './chip/core';
import type { Drive } from './chip/gpio';
import { REGISTER_COUNT } from './chip/register-map';
import type { Uart } from './chip/uart';
import { attachMeter, attachUnits, type ServeUnits } from './devices/meter';
import { attachNmeaReceiver } from './devices/nmea-receiver';
import { HostBus } from './host/host-bus';
import { SimulatedI2c } from './host/i2c';
import { type IrqFault, IrqWire, SimulatedIrqLine, SimulatedResetLine } from './host/lines';
import { SimulatedSpi } from './host/spi';
import { type AnswerRule, type PortState, type SimOptions, type SimState, type WireEvent, WIRINGS } from './types';
import type { VirtualClock } from './virtual-clock';
import { Cable } from './wire/cable';
import { Line, parseFormat } from './wire/line';
import { Script } from './wire/script';
import { parseTokens } from './wire/tokens';
import { World } from './world';

const PINS = [0, 1, 2, 3, 4, 5, 6, 7];

const lineOf = (baud: number, format = '8N1') =>
  atLeast('baud rate', baud, 0) > 0 ? new Line(1000 / baud, parseFormat(format)) : null;

/** A UART's cable, for Modbus units that are modelled elsewhere. */
export interface SimulatedCable {
  now(): number;
  attach(serve: ServeUnits): void;
}

/** A MAX3109 with its cables, the host's ends of its bus and lines, and controls for tests. */
export class SimulatedChip {
  readonly sockets: SimulatedCable[];
  private readonly world: World;
  private readonly core: Core;
  private readonly bus: HostBus;
  private readonly irqWire: IrqWire;
  private readonly cables: Cable[];
  private readonly scripts: (Script | undefined)[] = [];

  constructor(clock: VirtualClock, options: SimOptions = {}) {
    const wiring = oneOf('wiring', options.wiring ?? 'open', WIRINGS);
    oneOf('clock source', options.clockSource ?? 'crystal', ['crystal', 'external']);
    atLeast('clockHz', options.clockHz ?? 1, 1);
    const world = (this.world = new World(clock, options));
    const core = (this.core = new Core(world, options));
    this.bus = new HostBus(world, core);
    this.irqWire = new IrqWire(core);
    this.cables = core.uarts.map((uart) => (uart.pins = new Cable(world, uart, core.uarts[1 - uart.index], wiring)));
    this.sockets = this.cables.map(({ far }) => ({
      now: () => clock.now(),
      attach: (serve) => attachUnits(clock, far, serve),
    }));
    core.reset();
    if (wiring === 'devices') {
      attachMeter(clock, this.cables[0].far);
      attachNmeaReceiver(clock, this.cables[1].far, core.uarts[1]);
    }
    if (options.record) this.record();
  }

  spi(speedHz = 10_000_000): SpiTransport {
    this.bus.assertOpenable();
    return new SimulatedSpi(this.bus, atLeast('SPI speed', speedHz, 1));
  }

  /** `address` is the one that UART0 is strapped to. */
  i2c(address = 0x6c, clockHz = 400_000): I2cTransport {
    this.bus.assertOpenable();
    return new SimulatedI2c(this.bus, address, atLeast('I2C clock', clockHz, 1));
  }

  /** `pending` shows a fall that `fell()` has not yet taken. */
  irqLine(): IrqLine & { readonly pending: boolean } {
    return new SimulatedIrqLine(this.bus, this.irqWire);
  }

  resetLine(): ResetLine {
    return new SimulatedResetLine(this.bus);
  }

  /** The far end sends: hex bytes, `gap=MICROSECONDS`, `count=N`, `break`, `p=HH`, `f=HH`, `n=HH`, `a=HH`. */
  send(uart: number, tokens: string): void {
    this.cable(uart).far.send(parseTokens(tokens));
  }

  /** Fixes the far end's settings, without inversion or IrDA. With 0 it follows the chip's again. */
  far(uart: number, baud: number, format?: string): void {
    this.cable(uart).far.fixed = lineOf(baud, format);
  }

  /** The same for a scan, which would otherwise find a device at every rate. It yields to `far`. */
  keep(uart: number, baud: number, format?: string): void {
    this.cable(uart).far.kept = lineOf(baud, format);
  }

  cts(uart: number, state: 'stop' | 'go'): void {
    this.cable(uart).stopCts(oneOf('CTS state', state, ['stop', 'go']) === 'stop');
  }

  gpio(pin: number, level: Drive): void {
    this.core.gpio.drive(oneOf('GPIO pin', pin, PINS), oneOf('GPIO level', level, [0, 1, 'z']));
  }

  power(state: 'on' | 'off'): void {
    this.core.setPower(oneOf('power state', state, ['on', 'off']) === 'on');
  }

  brownout(): void {
    this.core.brownout();
  }

  crystal(state: 'dead' | 'ok'): void {
    this.core.clocks.setDead(oneOf('crystal state', state, ['dead', 'ok']) === 'dead');
  }

  irq(state: IrqFault): void {
    this.irqWire.setFault(oneOf('IRQ state', state, ['cut', 'stuck', 'ok']));
  }

  /** The next `calls` bus calls fail before they reach the chip. */
  fail(calls: number, code?: string): void {
    this.bus.fail(atLeast('count of failing calls', calls, 0), code ?? 'EIO');
  }

  open(result: 'ENOENT' | 'EACCES' | 'EBUSY' | 'ok'): void {
    oneOf('result of opening', result, ['ENOENT', 'EACCES', 'EBUSY', 'ok']);
    this.bus.openError = result === 'ok' ? null : result;
  }

  /** Both buses' clocks fall by this factor, as on a Pi whose core clock drops when idle. */
  slow(factor: number): void {
    this.bus.slowdown = atLeast('slowdown', factor, 1);
  }

  /** A kernel driver holds the chip's I2C addresses. As in Linux, only a claim fails: transfers still go through. */
  kernel(state: 'on' | 'off'): void {
    this.bus.kernelHolds = oneOf('kernel driver state', state, ['on', 'off']) === 'on';
  }

  record(): void {
    this.world.log.record();
  }

  /** The newest 500,000 events since recording began. */
  log(): WireEvent[] {
    return this.world.log.events();
  }

  onWire(listener: (event: WireEvent) => void): void {
    this.world.log.listen(listener);
  }

  /** The far end answers by the first matching rule with uses left. Replaces earlier rules. */
  answer(uart: number, rules: readonly AnswerRule[]): void {
    const { far } = this.cable(uart);
    (this.scripts[uart] ??= new Script(far)).load(rules);
  }

  state(): SimState {
    const { gpio, uarts } = this.core;
    return {
      bus: { ...this.bus.counters },
      violations: { ...this.world.violations },
      gpio: [...gpio.levels],
      gpioEdges: [...gpio.edges],
      gpioHz: PINS.map((pin) => gpio.frequencyHz(pin)),
      ports: uarts.map((uart) => this.portState(uart)),
    };
  }

  private cable(uart: number): Cable {
    return this.cables[oneOf('UART', uart, [0, 1])];
  }

  private portState({ index, config, handshake, receiver, transmitter, counters }: Uart): PortState {
    const { clocks } = this.core;
    const { dataBits, parity, stopBits } = config.txLine.format;
    return {
      referenceHz: clocks.referenceHz,
      baud: config.baud,
      format: `${dataBits}${parity}${stopBits}`,
      rts: handshake.rtsPin === 'low' ? 0 : 1,
      rtsHz: clocks.source & CLKSource.CLKtoRTS && !config.rtsFloats ? config.samplingHz : 0,
      rxLevel: receiver.fifo.level,
      txLevel: transmitter.fifo.level,
      farQueued: this.cables[index].far.queued,
      ...counters,
      registers: Array.from({ length: REGISTER_COUNT }, (_, address) => this.bus.access.peek(index, address)),
    };
  }
}
