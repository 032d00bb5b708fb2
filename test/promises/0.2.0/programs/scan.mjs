import { openChip } from '@noderedmax3109/node-red-max3109';

const chip = await openChip({ bus: 'simulator', wiring: 'devices' });
const { found } = await chip.scan({ uart: 0, rs485: true, units: '1-2', baud: 9600, format: '8N1', listenMs: 100 });
console.log(found); // [ { unit: 1, baud: 9600, format: '8N1' } ]
await chip.close();
