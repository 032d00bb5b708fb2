import { describeHost } from '../../bus/linux/host';
import type { IrqLine } from '../../bus/transport';
import type { BusSettings, ChipSettings } from '../../chip';
import { Max3109Error } from '../../common';
import { ChipUart, detect, explainFault } from '../../driver';
import { ChipSession } from './chip-session';
import { PinCalls } from './pin-calls';
import type { Platform } from './platform';
import type { Settle } from '../../line/turn';
import { Line } from '../../line/line';
import { PortCalls } from './port-calls';
import { type Calls, type Command, failureOf, type Notice } from '../protocol';

function find<T>(open: Map<number, T>, target: number): T {
  const found = open.get(target);
  if (!found) throw new Max3109Error('CLOSED', 'It has been closed.');
  return found;
}

/** All the chips of one bus. It has no timer and no I/O of its own: call `step` at `wakeAt`, and after `handle`. */
export class Service {
  private readonly chips = new Map<number, ChipSession>();
  private readonly ports = new Map<number, PortCalls>();
  private readonly pins = new Map<number, PinCalls>();

  constructor(
    private readonly platform: Platform,
    private readonly post: (target: number, notice: Notice) => void,
  ) {}

  get wakeAt(): number {
    let at = Infinity;
    for (const chip of this.chips.values()) at = Math.min(at, chip.wakeAt);
    for (const { roles } of this.ports.values()) at = Math.min(at, roles.wakeAt);
    return at;
  }

  get spins(): boolean {
    for (const { driver } of this.chips.values()) if (driver.spins) return true;
    return false;
  }

  forEachIrqLine(visit: (line: IrqLine) => void): void {
    for (const { driver } of this.chips.values()) if (driver.irqLine) visit(driver.irqLine);
  }

  /** The file descriptors that roles wait on, with poll's event bits. */
  forEachFd(visit: (fd: number, events: number) => void): void {
    for (const { roles } of this.ports.values()) roles.forEachFd(visit);
  }

  step(): void {
    for (const { roles } of this.ports.values()) roles.step();
    for (const chip of this.chips.values()) chip.step();
    for (const { roles } of this.ports.values()) roles.step();
  }

  /** Sends every chip's counters, so that they outlive this process, and what has changed of its ports' troubles. */
  postReports(): void {
    for (const [target, chip] of this.chips) {
      this.post(target, { type: 'chip', report: chip.report() });
      chip.diagnose();
    }
    for (const pin of this.pins.values()) pin.postPulses();
  }

  /** The client has gone. Leaves no break or RS-485 driver on. */
  abandon(): void {
    const reason = new Max3109Error('CLOSED', 'The service is ending.');
    for (const { roles } of this.ports.values()) roles.closeAll();
    for (const { driver, ports } of this.chips.values()) {
      for (const { device } of ports.values()) device.close(reason);
      driver.close();
    }
  }

  handle(command: Command): void {
    const { id, target } = command;
    let settled = id === 0;
    const reply = (outcome: { value?: unknown; error?: Max3109Error }) => {
      if (!settled) this.post(target, { type: 'reply', id, value: outcome.value, error: failureOf(outcome.error) });
      settled = true;
    };
    try {
      this.dispatch(command, { resolve: (value) => reply({ value }), reject: (error) => reply({ error }) });
    } catch (error) {
      reply({ error: explainFault(error) });
    }
  }

  private dispatch(command: Command, settle: Settle<unknown>): void {
    const { chips, ports, pins, platform } = this;
    const { id, target } = command;
    const post = (notice: Notice) => this.post(target, notice);
    switch (command.op) {
      case 'describeHost':
        return settle.resolve(describeHost());
      case 'detect':
        return settle.resolve(this.detect(...command.args));
      case 'openChip': {
        const [bus, settings, shutDown] = command.args;
        const chip = this.openChip(bus, settings, post);
        const old = chips.get(target);
        if (old) chip.driver.takeOver(old.driver);
        if (shutDown) chip.driver.stayShutDown();
        return void chips.set(target, chip);
      }
      case 'wakeChip':
        return find(chips, target).driver.wakeUp();
      case 'closeChip': {
        const { driver } = find(chips, target);
        if (!command.args[0] && driver.keepsOutputs) return settle.resolve(undefined);
        driver.close();
        return settle.resolve(void chips.delete(target));
      }
      case 'report': {
        const chip = find(chips, target);
        return chip.driver.steady
          ? chip.afterLook(() => settle.resolve(chip.report(true)))
          : settle.resolve(chip.report(true));
      }
      case 'survey':
        return find(chips, target).survey(...command.args, settle);
      case 'simulate':
        if (!platform.simulate) throw new Max3109Error('INVALID', 'Only a simulated chip has controls.');
        return settle.resolve(platform.simulate(find(chips, target).settings, ...command.args));
      case 'openPort': {
        const [chipTarget, config, interrupted] = command.args;
        const chip = find(chips, chipTarget);
        const line = new Line(
          (settings, listener) => new ChipUart(chip.driver, chip.settings.clockOnRts, settings, listener, interrupted),
          () => platform.clock.now(),
          config,
          post,
        );
        chip.ports.set(target, line);
        ports.set(target, new PortCalls(chip, line, post));
        if (line.failure) line.changed();
        return;
      }
      case 'closePort': {
        const calls = find(ports, target);
        return calls.close(() => {
          calls.session.ports.delete(target);
          settle.resolve(void ports.delete(target));
        });
      }
      case 'redeploy':
        return find(ports, target).redeploy(id, ...command.args, settle);
      case 'listen':
        return find(ports, target).line.inbox.listen(...command.args);
      case 'acknowledge':
        return find(ports, target).line.inbox.acknowledge(...command.args);
      case 'write':
        return find(ports, target).write(id, ...command.args, settle);
      case 'request':
        return find(ports, target).request(id, ...command.args, settle);
      case 'callModule':
        return find(ports, target).roles.callModule(id, command.args[0], command.args[1], settle);
      case 'withdraw': {
        const [calls, { code, message }] = command.args;
        const owned = new Set(calls);
        return find(ports, target).withdraw((call) => owned.has(call), new Max3109Error(code, message));
      }
      case 'openRole':
        return settle.resolve(find(ports, target).roles.open(...command.args));
      case 'callRole':
        return find(ports, target).roles.call(...command.args, settle);
      case 'closeRole':
        return settle.resolve(find(ports, target).roles.close(...command.args));
      case 'control':
        return find(ports, target).control(id, ...command.args, settle);
      case 'openPin': {
        const chip = find(chips, command.args[0]);
        const pin = new PinCalls(chip, command.args[1], post, command.args[2]);
        pins.set(target, pin);
        if (chip.driver.error) pin.announce();
        return;
      }
      case 'updatePin':
        return find(pins, target).update(...command.args);
      case 'keepPinAlive':
        return find(pins, target).keepAlive();
      case 'closePin':
        return find(pins, target).close(...command.args, () => settle.resolve(void pins.delete(target)));
      case 'abandonPin': {
        const chip = find(chips, target);
        chip.driver.abandonPin(...command.args);
        return chip.whenSteady(() => undefined, settle);
      }
      case 'readPin':
        return find(pins, target).read(settle);
      case 'setPin':
        return find(pins, target).set(...command.args, settle);
      case 'setFrequency':
        return find(pins, target).setFrequency(...command.args, settle);
    }
  }

  /** Of those in this process who name the same chip, the first has it. */
  private ownerOf(bus: BusSettings, chip: ChipSettings): ChipSession | undefined {
    const place = bus.kind === 'i2c' ? 'address' : 'chipSelect';
    return [...this.chips.values()].find(({ settings }) => settings[place] === chip[place]);
  }

  private openChip(bus: BusSettings, chip: ChipSettings, post: (notice: Notice) => void): ChipSession {
    const hardware = this.platform.hardware(bus, chip);
    const openBus = () => {
      if (this.ownerOf(bus, chip) === session) return hardware.openBus();
      const remedy = 'Share one set of chip settings, or change the chip select or address.';
      throw new Max3109Error('CHIP_OWNED', `This chip is already open under other settings. ${remedy}`);
    };
    const session = new ChipSession(bus, chip, { ...hardware, openBus }, this.platform.clock, post);
    return session;
  }

  private detect(bus: BusSettings, chip: ChipSettings): ReturnType<Calls['detect']> {
    const driver = this.ownerOf(bus, chip)?.driver;
    if (driver) {
      if (!driver.error && driver.revision !== undefined) return { revision: driver.revision, running: true };
      throw driver.error ?? new Max3109Error('NOT_READY', 'The chip is starting. Try again in a moment.');
    }
    const registers = this.platform.hardware(bus, chip).openBus();
    try {
      return { revision: detect(registers), running: false };
    } finally {
      registers.close();
    }
  }
}
