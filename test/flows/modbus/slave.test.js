'use strict';
const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { show } = require('../../modbus/wire');
const { useRig } = require('../../support/rig');
const { frame, readOf, withRtu } = require('../../support/rtu');
const { until } = require('../../support/until');

const [ASK_VOLTS, VOLTS] = ['01 04 00 00 00 02 71 CB', '01 04 04 43 66 80 00 6F DF'];
const MAP = {
  id: 'map',
  type: 'max3109-map',
  fields: [
    { name: 'volts', table: 'input', address: 0, dataType: 'float32', unit: 'V' },
    { name: 'amps', table: 'input', address: 3, scale: 0.1 },
    { name: 'limit', address: 0, dataType: 'int16', scale: 0.5, writable: true },
  ],
};

describe('the Modbus slave and listen nodes', () => {
  const rig = withRtu(useRig('rs485'));
  /** Plays the master, and gives the next `length` bytes that the chip sends. */
  async function ask(request, length) {
    const before = (await rig.sent(0)).length;
    await rig.send(0, `gap=5000 ${request}`);
    return show((await rig.sent(0, before + length)).subarray(before));
  }

  it('stands in for a meter while Node-RED is blocked, and after its service was killed (case 45)', async () => {
    await rig.startLine({ slave: ['slave'] });
    await rig.completes('slave', { payload: { table: 'input', address: 0, dataType: 'float32', value: 230.5 } });
    await rig.fails('slave', { payload: { fc: 4, address: 0, value: 1 } }, /fc is 4.*takes a table/);
    await rig.fails(
      'slave',
      {
        payload: [
          { table: 'input', address: 0, value: 1 },
          { address: 1, value: -1 },
        ],
      },
      /out of the range/,
    );
    await rig.send(0, `gap=100000 ${ASK_VOLTS}`);
    await rig.red.stall(500);
    assert.equal(show(await rig.sent(0, 9)), VOLTS);
    const [asked, answered] = [(await rig.wire(0, 'R'))[0], (await rig.wire(0, 'T'))[0]];
    assert.ok(answered.at - asked.at < 200);

    await ask(frame('01 06 00 07 00 2A'), 8);
    const [{ payload, modbus }] = await rig.red.received('slave.out');
    assert.deepEqual([payload, modbus.fc, modbus.address], [[42], 6, 7]);
    process.kill(await rig.red.servicePid('chip'), 'SIGKILL');
    await rig.red.shows('red', 'slave');
    await rig.red.shows('green', 'slave');
    await rig.control('record');
    assert.equal(await ask(ASK_VOLTS, 9), VOLTS);
    assert.equal(await ask(readOf(1, 7), 7), frame('01 03 02 00 2A'));
  });

  it('serves and hears by name, and warns once of fields without a value', async () => {
    await rig.startLine({ slave: ['slave', { map: 'map' }], listen: ['listen', { map: 'map' }] }, [], {}, [MAP]);
    assert.equal(await ask(ASK_VOLTS, 5), frame('01 84 04'));
    await rig.red.shows('yellow', 'slave');
    await rig.fails('slave', { payload: { amps: 1, Volts: 1 } }, /No field is named "Volts"/);
    await rig.completes('slave', { payload: { volts: 230.5 } });
    await rig.red.shows('green', 'slave');
    for (let i = 0; i < 2; i++) {
      assert.equal(await ask(frame('01 04 00 00 00 04'), 13), frame('01 04 08 43 66 80 00 00 00 00 00'));
    }
    await ask(frame('01 06 00 00 FF FB'), 8);
    assert.deepEqual(await rig.payloads('slave', 1), [{ limit: -2.5 }]);
    const both = { volts: 230.5, amps: 0 };
    assert.deepEqual(await rig.payloads('listen', 4), [null, both, both, { limit: -2.5 }]);
    const [failed, read] = rig.red.messages('listen.out');
    assert.deepEqual([failed.modbus.code, failed.modbus.exception, read.units], ['EXCEPTION', 4, { volts: 'V' }]);
    assert.equal(rig.red.logged('warn').filter((text) => /no value yet: "amps"\./.test(text)).length, 1);
  });

  it('answers all through a full deploy, keeps its values, and loses no write', async () => {
    const spec = {
      uarts: [{ rs485: true }],
      nodes: { slave: ['slave', { map: 'map' }], listen: ['listen'] },
      extra: [MAP],
    };
    await rig.start(spec);
    await rig.completes('slave', { payload: { volts: 230.5 } });
    const writes = Array.from({ length: 12 }, (_, i) => frame(`01 06 00 00 00 ${show([2 * i])}`));
    // This master does not wait for a reply, and through an adapter one takes about 50 ms.
    await rig.send(0, writes.join(` gap=${rig.adapters ? 250_000 : rig.board ? 100_000 : 50_000} `));
    for (let i = 0; i < 3; i++) await rig.red.deploy(rig.flow(spec));
    assert.equal(show(await rig.sent(0, 96)), writes.join(' '));
    assert.deepEqual(
      await rig.payloads('slave', 12),
      writes.map((_, limit) => ({ limit })),
    );
    assert.equal((await rig.payloads('listen', 12)).length, 12);
    assert.equal(await ask(ASK_VOLTS, 9), VOLTS);
  });

  it('is red while the chip has no power, and then answers with the values given meanwhile', async () => {
    await rig.startLine({ slave: ['slave', { map: 'map' }], listen: ['listen'] }, [], {}, [MAP]);
    await rig.control('power', 'off');
    await rig.red.shows('red', 'slave', 'listen');
    await rig.completes('slave', { payload: { volts: 230.5 } });
    await rig.control('power', 'on');
    await rig.red.shows('green', 'slave', 'listen');
    assert.equal(await ask(ASK_VOLTS, 9), VOLTS);
    assert.deepEqual(await rig.payloads('listen', 1), [[0x4366, 0x8000]]);
  });

  it('falls silent without fresh values, and says so', async () => {
    await rig.startLine({ slave: ['slave', { staleMs: 700 }] });
    await rig.red.shows('yellow', 'slave');
    assert.match(rig.red.status('slave').text, /stale/);
    await rig.send(0, ASK_VOLTS);
    await sleep(100);
    assert.equal((await rig.sent(0)).length, 0);
    await rig.completes('slave', { payload: { table: 'input', address: 0, value: [0x4366, 0x8000] } });
    assert.equal(await ask(ASK_VOLTS, 9), VOLTS);
    assert.equal(rig.red.status('slave').fill, 'green');
  });

  it('is refused beside a master or its own unit id, and works once that has gone', async () => {
    const deploy = (nodes) => rig.red.deploy(rig.flow({ uarts: [{ rs485: true }], nodes }), 'nodes');
    const ours = { slave: ['slave'], twin: ['slave'], listen: ['listen'] };
    await deploy({ ...ours, master: ['modbus', { name: 'Boiler' }] });
    await rig.red.shows('red', 'slave', 'twin', 'listen');
    await rig.fails('slave', { payload: { address: 0, value: 1 } }, /"Boiler" sends on the same UART/);
    await deploy(ours);
    await rig.red.shows('green', 'slave', 'listen');
    await until(() => rig.red.logged('error').some((text) => /Unit 1 is also answered/.test(text)), 'the reason');
    assert.equal(rig.red.status('twin').fill, 'red');
  });
});
