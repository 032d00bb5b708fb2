'use strict';
// On the simulator only.
const assert = require('node:assert/strict');
const ModbusRTU = require('modbus-serial');
const { useRig } = require('../../support/rig');
const { tcpPortOf } = require('../../support/tcp');

describe('the simulated energy meter', () => {
  const rig = useRig('devices');
  const uarts = [{ baud: 19200, parity: 'even', rs485: true }];

  it("answers modbus-serial's client through the gateway", async () => {
    await rig.start({ uarts, nodes: { gateway: ['gateway', { tcpPort: 0, timeoutMs: 200 }] } });
    const client = new ModbusRTU();
    await client.connectTCP('127.0.0.1', { port: await tcpPortOf(rig.red, 'gateway') });
    try {
      const volts = (await client.readInputRegisters(0, 2)).buffer.readFloatBE();
      assert.ok(volts >= 227 && volts <= 233, `${volts} V`);
      assert.equal((await client.readHoldingRegisters(16, 8)).buffer.toString(), 'MAX3109 SIM EM-1');

      const values = Array.from({ length: 123 }, (_, i) => 65535 - i * 257);
      await client.writeRegisters(100, values);
      await client.writeRegister(223, 7);
      assert.deepEqual((await client.readHoldingRegisters(100, 125)).data, [...values, 7, 0]);
      await client.writeCoils(0, [true, false, true]);
      await client.writeCoil(1, true);
      assert.deepEqual((await client.readDiscreteInputs(0, 4)).data.slice(0, 4), [true, true, true, false]);

      await assert.rejects(client.readHoldingRegisters(50, 1), { modbusCode: 2 });
      client.setID(2);
      await assert.rejects(client.readHoldingRegisters(0, 1), { modbusCode: 0x0b });
    } finally {
      await new Promise((resolve) => client.close(resolve));
    }
  });

  it('is polled into an object by one node, while the other UART brings NMEA sentences', async () => {
    const fields = [
      { name: 'volts', address: 0, dataType: 'float32' },
      { name: 'celsius', address: 14, dataType: 'int16', scale: 0.1 },
      { name: 'model', address: 16, dataType: 'string', quantity: 8 },
    ];
    const nodes = { meter: ['modbus', { fc: 4, fields, maxGap: 12, pollMs: 100 }], gps: ['in', { port: 'uart1' }] };
    await rig.start({ uarts: [...uarts, { baud: 9600 }], nodes });
    const [{ payload, modbus }] = await rig.red.received('meter.out', 3);
    assert.deepEqual(modbus.reads, [{ address: 0, quantity: 24 }]);
    assert.ok(payload.volts >= 227 && payload.volts <= 233 && payload.celsius >= 21 && payload.celsius <= 27);
    assert.equal(payload.model, 'MAX3109 SIM EM-1');
    assert.match((await rig.red.received('gps.out'))[0].payload, /^\$GPGGA,.*\r\n$/);
    assert.deepEqual(rig.red.messages('meter.error'), []);
  });
});
