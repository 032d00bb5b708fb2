'use strict';
// Needs the board with --wire rs485, and python3-pymodbus.
const assert = require('node:assert/strict');
const path = require('node:path');
const { askAsMaster, MASTER_SAYS, startSlave } = require('../../support/pymodbus');
const { useRig } = require('../../support/rig');
const { isBoard } = require('../../support/target');

const range = (length, from = 0) => Array.from({ length }, (_, i) => from + i);
const baud = /--i2c-hz 100000/.test(process.env.MAX3109_BOARD_OPTIONS) ? 9600 : 19200;
const ROUNDS = 5;
const LINES = {
  'RTU at 8N1': { modbusFraming: 'rtu' },
  'ASCII at 7E1': { modbusFraming: 'ascii', dataBits: 7, parity: 'even' },
};

function suite() {
  const rig = useRig('rs485');
  const cable = (uart) => path.join(process.env.MAX3109_BOARD, `uart${uart}`);
  const start = (uarts, nodes) => rig.start({ uarts: uarts.map((uart) => ({ rs485: true, baud, ...uart })), nodes });
  const ask = async (payload) => (await rig.completes('master', { payload })).payload;
  let slave;
  afterEach(() => slave?.stop());

  for (const [name, uart] of Object.entries(LINES)) {
    it(`answers every function code as a slave, in ${name}`, async () => {
      await start([uart], { master: ['modbus', { timeoutMs: 5000 }] });
      slave = await startSlave(uart.modbusFraming, cable(0), baud);
      assert.deepEqual(await ask({ fc: 4, address: 7, quantity: 125 }), range(125, 1007));
      assert.deepEqual(await ask({ fc: 2, quantity: 4 }), [true, false, false, true]);
      await ask({ fc: 15, address: 3, value: [1, 0, 1] });
      await ask({ fc: 5, address: 4, value: true });
      assert.deepEqual(await ask({ fc: 1, address: 2, quantity: 5 }), [false, true, true, true, false]);
      await ask({ fc: 16, address: 200, dataType: 'float32', byteOrder: 'CDAB', value: 230.5 });
      await ask({ fc: 6, address: 202, value: 0x12 });
      await ask({ fc: 22, address: 202, value: [0xf2, 0x25] });
      await ask({ unitid: 0, fc: 6, address: 203, value: 5 });
      const both = { fc: 23, address: 200, quantity: 5, writeAddress: 204, value: [9] };
      assert.deepEqual(await ask(both), [0x8000, 0x4366, 0x17, 5, 9]);
      await rig.fails('master', { payload: { address: 300 } }, /exception 2, ILLEGAL_DATA_ADDRESS/);
    });

    it(`asks the slave as a master, and a listener hears it, in ${name}`, async () => {
      await start([uart], { slave: ['slave'], listen: ['listen'] });
      const values = [
        { table: 'input', address: 0, value: range(125, 1000) },
        { table: 'discrete', address: 0, value: true },
      ];
      await rig.completes('slave', { payload: values });
      assert.deepEqual(await askAsMaster(uart.modbusFraming, cable(0), baud, ROUNDS), MASTER_SAYS);
      const heard = await rig.red.received('listen.out', ROUNDS + 11);
      assert.deepEqual(
        heard.flatMap(({ modbus }) => modbus.code ?? []),
        ['EXCEPTION'],
      );
    });
  }

  it('asks in ASCII, and the gateway has that answered in RTU', async () => {
    const gateway = ['gateway', { mode: 'serial', from: 'uart1', timeoutMs: 4000 }];
    await start([{}, { modbusFraming: 'ascii' }], { gateway });
    slave = await startSlave('rtu', cable(0), baud);
    assert.deepEqual(await askAsMaster('ascii', cable(1), baud, ROUNDS), MASTER_SAYS);
  });
}

if (isBoard) describe('pymodbus', suite);
