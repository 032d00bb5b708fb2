import { once } from 'node:events';
import { openChip } from '@noderedmax3109/node-red-max3109';

const chip = await openChip({ bus: 'simulator' });
const map = { fields: [{ name: 'volts', table: 'input', address: 0, dataType: 'float32' }] };
const slave = await chip.openSlave({ uart: 0, unitid: 1, map });
const listener = await chip.openListener({ uart: 0, map });
await slave.set({ volts: 230.5 });

// The simulator's UARTs are wired to each other, so UART1 can play the master.
const master = await chip.openModbus({ uart: 1 });
const [[heard]] = await Promise.all([once(listener, 'transaction'), master.request({ fc: 4, quantity: 2 })]);
console.log(heard.modbus.unitid, heard.payload); // 1 { volts: 230.5 }
await chip.close();
