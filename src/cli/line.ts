import { orThrow } from '../common';
import { Chip, detectChip, type Port } from '../host';
import { hasPath, parseBus, parseSerialPlace, parseSerialUart } from '../host/settings';
import { parseUart, type UartSettings } from '../line/settings';
import type { RawSettings } from '../settings';
import { UsageError, type Values } from './arguments';
import { accept, type Place, readPlace } from './settings';

export interface LinePlace extends Place {
  uart: UartSettings;
}

/** The UART that the options name, with `settings`. A simulated one has the meter or the NMEA receiver on it. */
export function readLine(command: string, values: Values, settings: RawSettings): LinePlace {
  const place = readPlace(values);
  const line = { ...settings, rs485: values.rs485, modbusFraming: values['modbus-framing'] };
  // The UART's property is `path`, but for tty that names the link.
  const path = values.port ?? (command === 'tty' ? undefined : values.path);
  if (path !== undefined) {
    if (place || values.uart)
      throw new UsageError('--port takes the place of the chip and its UART. Give one of them.');
    if (!hasPath({ path })) throw new UsageError('--port is empty. Give one, as in /dev/ttyUSB0.');
    const uart = accept(parseSerialUart(line));
    return { ...accept(parseSerialPlace({ path })), uart };
  }
  if (!place) {
    throw new UsageError(
      `${command} needs to know where the chip is. Give --bus spi, --bus i2c or --simulator, or a serial port with --port.`,
    );
  }
  if (values.uart === undefined) throw new UsageError(`${command} needs to know the UART. Give --uart 0 or --uart 1.`);
  const bus = values.simulator ? orThrow(parseBus({ kind: 'simulator', wiring: 'devices' })) : place.bus;
  return { ...place, bus, uart: accept(parseUart({ ...line, uart: values.uart })) };
}

/** Runs `work` on the open port. Ctrl-C aborts `stop`, so that the command can still say what it has found. */
export async function onLine<T>(
  { bus, chip: settings, uart }: LinePlace,
  work: (port: Port, stop: AbortController) => Promise<T>,
): Promise<T> {
  // Opening writes registers, so first make sure that it is a MAX3109, and nobody's.
  if (!bus.path) await detectChip(bus, settings);
  const warn = (message: string) => console.error(message);
  const chip = new Chip(bus, settings).on('warning', warn);
  const stop = new AbortController();
  const abort = () => stop.abort();
  process.once('SIGINT', abort).once('SIGTERM', abort);
  try {
    const port = chip.openPort(uart).on('warning', warn);
    await port.ready();
    return await work(port, stop);
  } finally {
    process.off('SIGINT', abort).off('SIGTERM', abort);
    await chip.close();
  }
}
