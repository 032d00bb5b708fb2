import { execSync } from 'node:child_process';
import { openChip } from '@noderedmax3109/node-red-max3109';

// In this wiring a GPS receiver is on UART1.
const chip = await openChip({ bus: 'simulator', wiring: 'devices' });
const tty = await chip.openTty({ uart: 1, baud: 115200, path: `/tmp/gps-${process.pid}` });

const sentence = execSync(`grep -m 1 GPGGA ${tty.path}`).toString();
console.log(sentence.slice(0, 6)); // $GPGGA
await chip.close();
