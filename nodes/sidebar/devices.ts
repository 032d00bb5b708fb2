import { devicesOn } from '../../src/modbus/device';
import { valueText } from '../../src/monitor';
import { deployedUarts } from '../runtime/deployed-uarts';
import type { DeviceCard } from './protocol';
import { portOf } from './uarts';

/** The units of the device nodes. Values are given only of those that the viewer has `unfolded`, as "UART UNIT". */
export function listDevices(unfolded: unknown): DeviceCard[] {
  const wanted = new Set(Array.isArray(unfolded) ? unfolded : []);
  const cards = new Map<string, DeviceCard>();
  for (const [id, uart] of deployedUarts) {
    const port = portOf(uart);
    for (const { units, setup } of port ? devicesOn(port) : []) {
      for (const unit of units) {
        const key = `${id} ${unit.id}`;
        // Two nodes may poll one unit, each with its own map.
        const card = cards.get(key) ?? { port: id, unit: unit.id, name: unit.name };
        cards.set(key, card);
        card.online = card.online === false ? false : (unit.online ?? card.online);
        if (!wanted.has(key)) continue;
        const values = Object.entries(unit.values).map(([name, value]): [string, string | null] => [
          name,
          value === null ? null : valueText(value, setup.map.field(name)?.unit),
        ]);
        card.values = [...(card.values ?? []), ...values];
      }
    }
  }
  return [...cards.values()];
}
