import { importMap, openChip } from '@noderedmax3109/node-red-max3109';

const table = `Register;Name;Type;Unit;Access
30001;Voltage;float;V;R
40101;Limit;uint16;0.1 A;RW`;
const map = importMap(table, { numbering: 'modicon' });

const chip = await openChip({ bus: 'simulator', wiring: 'devices' });
const meter = await chip.openModbus({ uart: 0 });
await meter.request({ map, write: { Limit: 16.5 } });
const { payload, units } = await meter.request({ map });
console.log(payload.Limit, units.Limit); // 16.5 A
await chip.close();
