import { describeHost } from '../../bus/linux/host';
import type { IrqLine } from '../../bus/transport';
import type { BusSettings, ChipSettings } from '../../chip';
import { Max3109Error } from '../../common';
import { detect, explainFault } from '../../driver';
import { listSerialPorts, openOsPort } from '../../serial';
import { ChipSession } from './chip-session';
import { PinCalls } from './pin-calls';
import type { Platform } from './platform';
import type { Line } from '../../line/line';
import type { Settle } from '../../line/turn';
import { PortCalls } from './port-calls';
import { SerialSession } from './serial-session';
import type { Session } from './session';
import { type Calls, type Command, failureOf, type Notice } from '../protocol';

function find<T>(open: Map<number, T>, target: number): T {
  const found = open.get(target);
  if (!found) throw new Max3109Error('CLOSED', 'It has been closed.');
  return found;
}

/** All the chips of one bus, or one serial port. It has no timer and no I/O of its own: call `step` at `wakeAt`, and after `handle`. */
export class Service {
  private readonly chips = new Map<number, ChipSession>();
  /** Those chips, or the serial port. */
  private readonly sessions = new Map<number, Session>();
  private readonly ports = new Map<number, PortCalls>();
  private readonly pins = new Map<number, PinCalls>();
  /** By chip and UART. A deploy may close a port and open it again while a device still owes it a reply. */
  private readonly lastLines = new Map<number, Line[]>();

  constructor(
    private readonly platform: Platform,
    private readonly post: (target: number, notice: Notice) => void,
  ) {}

  get wakeAt(): number {
    let at = Infinity;
    for (const session of this.sessions.values()) at = Math.min(at, session.wakeAt);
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

  /** The file descriptors that roles and serial ports wait on, with poll's event bits. */
  forEachFd(visit: (fd: number, events: number) => void): void {
    for (const session of this.sessions.values()) session.forEachFd?.(visit);
    for (const { roles } of this.ports.values()) roles.forEachFd(visit);
  }

  step(): void {
    for (const { roles } of this.ports.values()) roles.step();
    for (const session of this.sessions.values()) session.step();
    for (const { roles } of this.ports.values()) roles.step();
  }

  /** Sends every chip's counters, so that they outlive this process, and what has changed of its ports' troubles. */
  postReports(): void {
    for (const [target, session] of this.sessions) {
      this.post(target, { type: 'chip', report: session.report() });
      session.diagnose();
    }
    for (const pin of this.pins.values()) pin.postPulses();
  }

  /** The client has gone. Leaves no break or RS-485 driver on. */
  abandon(): void {
    const reason = new Max3109Error('CLOSED', 'The service is ending.');
    for (const { roles } of this.ports.values()) roles.closeAll();
    for (const { line } of this.ports.values()) line.device.close(reason);
    for (const { driver } of this.chips.values()) driver.close();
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
    const { chips, sessions, ports, pins, platform } = this;
    const { id, target } = command;
    const post = (notice: Notice) => this.post(target, notice);
    switch (command.op) {
      case 'describeHost':
        return settle.resolve(describeHost());
      case 'listSerialPorts':
        return void listSerialPorts().then((found) => settle.resolve(found));
      case 'detect':
        return settle.resolve(this.detect(...command.args));
      case 'openChip': {
        const [bus, settings, shutDown] = command.args;
        if (bus.path) {
          const open = platform.openSerial ?? openOsPort;
          return void sessions.set(target, new SerialSession(bus.path, open, () => platform.clock.now(), post));
        }
        const chip = this.openChip(bus, settings, post);
        sessions.set(target, chip);
        const old = chips.get(target);
        if (old) chip.driver.takeOver(old.driver);
        if (shutDown) chip.driver.stayShutDown();
        return void chips.set(target, chip);
      }
      case 'wakeChip':
        return find(sessions, target).driver.wakeUp();
      case 'closeChip': {
        const driver = chips.get(target)?.driver;
        if (!command.args[0] && driver?.keepsOutputs) return settle.resolve(undefined);
        if (command.args[0]) this.lastLines.delete(target);
        driver?.close();
        sessions.delete(target);
        return settle.resolve(void chips.delete(target));
      }
      case 'report': {
        const session = find(sessions, target);
        const report = () => settle.resolve(session.report(true));
        return chips.get(target)?.driver.steady ? session.afterLook(report) : report();
      }
      case 'survey':
        return find(chips, target).survey(...command.args, settle);
      case 'simulate':
        if (!platform.simulate) throw new Max3109Error('INVALID', 'Only a simulated chip has controls.');
        return settle.resolve(platform.simulate(find(chips, target).settings, ...command.args));
      case 'openPort': {
        const [chipTarget, config, interrupted] = command.args;
        const session = find(sessions, chipTarget);
        const line = session.openLine(config, interrupted, post);
        const lines = this.lastLines.get(chipTarget) ?? [];
        lines.at(config.uart)?.protocol?.handOver(line);
        lines[config.uart] = line;
        this.lastLines.set(chipTarget, lines);
        session.ports.set(target, line);
        ports.set(target, new PortCalls(session, line, post));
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
