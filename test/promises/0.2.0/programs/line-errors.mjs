import { once } from 'node:events';
import { openChip } from '@noderedmax3109/node-red-max3109';

const chip = await openChip({ bus: 'simulator', wiring: 'cross' });
const sender = await chip.openUart({ uart: 0, parity: 'even' });
const receiver = await chip.openUart({ uart: 1, parity: 'odd' });

receiver.on('lineError', ({ errors, offset }) => console.log(`${errors} at byte ${offset}`)); // parity at byte 0
sender.write('?');
await once(receiver, 'data');

const { actualBaud } = await sender.control({ baud: 115200 });
console.log(actualBaud); // 115200
await chip.close();
