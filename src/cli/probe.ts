import { describe, hertz, hex, Max3109Error } from '../common';
import { chipName, describeHost, detectChip, type HostReport } from '../host';
import type { Values } from './arguments';
import { type Outcome, table } from './outcome';
import { type Place, readPlace } from './settings';

type Finding = { name: string } & ({ found: true; revision: number } | { found: false; code: string; message: string });

async function look({ bus, chip }: Place): Promise<Finding> {
  const name = chipName(bus, chip);
  try {
    return { name, found: true, revision: (await detectChip(bus, chip)).revision };
  } catch (error) {
    if (!(error instanceof Max3109Error)) throw error;
    return { name, found: false, code: error.code, message: error.message };
  }
}

function section(title: string, rows: [name: string, state: string][], none: string): string[] {
  return rows.length ? [`${title}:`, ...table(rows)] : [`${title}: ${none}`];
}

function describeAll({ modules, spi, i2c, gpio, serial, realTime, container }: HostReport): string[] {
  const pass = (device: string) => (container ? ` This is a container: start it with "--device ${device}".` : '');
  const noBus = (name: string) => `none. To use ${name} on a Raspberry Pi, enable it with "sudo raspi-config".`;
  const row = (name: string, { message }: { message?: string }, detail?: string): [string, string] => [
    name,
    message ?? (detail ? `ok, ${detail}` : 'ok'),
  ];
  const rows = {
    modules: modules.map((module) => row(module.name, module, module.standIn ? 'through its stand-in' : undefined)),
    spi: spi.map((device) => row(device.path, device)),
    i2c: i2c.map((device) => row(device.path, device, device.clockHz ? hertz(device.clockHz) : undefined)),
    gpio: gpio.map((device) => row(device.path, device, describe(device.label))),
  };
  return [
    ...section('Native modules', rows.modules, 'none'),
    ...section('SPI', rows.spi, noBus('SPI') + pass('/dev/spidev0.0')),
    ...section('I2C', rows.i2c, noBus('I2C') + pass('/dev/i2c-1')),
    ...section('GPIO chips', rows.gpio, `none, so a chip can only be polled.${pass('/dev/gpiochip0')}`),
    ...section(
      'Serial ports',
      serial.map(({ path, detail = '' }) => [path, detail]),
      `none.${pass('/dev/ttyUSB0')}`,
    ),
    `Real-time priority: ${realTime.usable ? 'yes' : 'no'}, for a service started from this shell. ` +
      (realTime.message ? `${realTime.message} ` : '') +
      "Node-RED's own is realTime in the status node's report.",
  ];
}

function hasWorkingBus({ modules, spi, i2c }: HostReport): boolean {
  const loads = (name: string) => modules.some((module) => module.name === name && module.usable);
  const works = (devices: { usable: boolean }[], module: string) =>
    loads('koffi') && loads(module) && devices.some(({ usable }) => usable);
  return works(spi, 'spi-device') || works(i2c, 'i2c-bus');
}

/** What the host offers, and the chip at the one place that was named. */
export async function probe(values: Values): Promise<Outcome> {
  const place = readPlace(values);
  const [host, chip] = await Promise.all([describeHost(), place && look(place)]);
  const ok = chip ? chip.found : hasWorkingBus(host);
  const verdict = chip
    ? `${chip.name}: ${chip.found ? `a MAX3109 answers, revision ${hex(chip.revision)}.` : chip.message}`
    : ok
      ? 'Nothing was sent on any bus. To look for the chip, add --bus spi or --bus i2c.'
      : 'No bus can be used yet: see above. With --simulator you need none.';
  return { ok, text: [...describeAll(host), '', verdict].join('\n'), data: { host, chip: chip ?? null } };
}
