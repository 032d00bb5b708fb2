import { ReadlineParser } from '@serialport/parser-readline';
import { openChip } from '@noderedmax3109/node-red-max3109';

// On a Raspberry Pi: { bus: 'spi', irqLine: 17 }
const chip = await openChip({ bus: 'simulator', wiring: 'devices' });
const gps = await chip.openUart({ uart: 1, baud: 4800 });

for await (const sentence of gps.pipe(new ReadlineParser({ delimiter: '\r\n' }))) {
  console.log(sentence.split(',')[0]); // $GPGGA
  break;
}
await chip.close();
