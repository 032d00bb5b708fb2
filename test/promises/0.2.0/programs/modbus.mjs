import { ModbusError, openChip } from '@noderedmax3109/node-red-max3109';

const chip = await openChip({ bus: 'simulator', wiring: 'devices' });
const meter = await chip.openModbus({ uart: 0, baud: 19200, parity: 'even', rs485: true });

const { payload } = await meter.request({ unitid: 1, fc: 4, address: 16, quantity: 8, dataType: 'string' });
console.log(payload[0]); // MAX3109 SIM EM-1

try {
  await meter.request({ address: 9000 });
} catch (error) {
  if (!(error instanceof ModbusError)) throw error;
  console.log(error.modbus.exceptionName); // ILLEGAL_DATA_ADDRESS
}
await chip.close();
