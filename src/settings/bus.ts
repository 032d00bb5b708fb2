import type { Checked } from '../common/problem';
import { Reader } from './reader';
import type { BusSettings } from '../chip/types';
import type { RawSettings } from './types';

export function parseBus(raw: RawSettings): Checked<BusSettings> {
  const read = new Reader(raw);
  const kind = read.choice('kind', ['spi', 'i2c', 'simulator'], 'simulator', { sim: 'simulator', 'i²c': 'i2c' });
  return read.result({
    kind,
    busNumber: read.integer('busNumber', { min: 0, max: 32767, fallback: kind === 'i2c' ? 1 : 0 }),
    speed: read.when(kind === 'spi').integer('speed', { min: 1000, max: 26e6, fallback: 10e6, unit: 'Hz' }),
    wiring: read
      .when(kind === 'simulator')
      .choice('wiring', ['cross', 'loopback', 'devices', 'open', 'rs485'], 'cross'),
  });
}
