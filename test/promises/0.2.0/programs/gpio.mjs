import { once } from 'node:events';
import { openChip } from '@noderedmax3109/node-red-max3109';

// In this wiring GPIO 0 is joined to GPIO 4.
const chip = await openChip({ bus: 'simulator', wiring: 'cross' });
const relay = await chip.openOutput({ pin: 0, initial: 0 });
const contact = await chip.openInput({ pin: 4, debounceMs: 10 });

const changed = once(contact, 'change');
await relay.write(1);
await changed;
console.log(await contact.read()); // 1
await chip.close();
