import type { BusSettings, ChipSettings } from '../../chip';
import type { SerialPortName } from '../../serial';
import { type HostReport as Buses, ServiceClient } from '../client';
import { busKey, busName } from './names';

export type HostReport = Buses & { serial: SerialPortName[] };

async function briefly<T>(key: string, name: string, ask: (service: ServiceClient) => Promise<T>): Promise<T> {
  const service = ServiceClient.acquire(key, name);
  try {
    return await ask(service);
  } finally {
    await service.release();
  }
}

/** The host's buses, serial ports, GPIO chips and native modules. A service finds out, so that no native code runs in the caller. */
export function describeHost(): Promise<HostReport> {
  return briefly('host', 'host', async (service) => ({
    ...(await service.call(0, 'describeHost')),
    serial: await service.call(0, 'listSerialPorts'),
  }));
}

/** Looks for a MAX3109 at one place, and gives its revision. A chip that is open, here or elsewhere, is not touched. */
export function detectChip(bus: BusSettings, chip: ChipSettings): Promise<{ revision: number; running: boolean }> {
  return briefly(busKey(bus, 'detect'), busName(bus), (service) => service.call(0, 'detect', bus, chip));
}
