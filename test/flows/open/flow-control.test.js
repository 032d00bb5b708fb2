'use strict';
// Characters that `count=` never sends, so that they cannot be taken out of the data.
const assert = require('node:assert/strict');
const { BOTH_WAYS, RAW, bytesOf, counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { delay, until } = require('../../support/until');

const KINDS = {
  'RTS/CTS': { flow: 'rtscts' },
  'XON/XOFF': { flow: 'xonxoff', xon: '0xfb', xoff: '0xfc' },
  'two-byte XON/XOFF': { flow: 'xonxoff', xon: '0xfbfc', xoff: '0xfdfe' },
};
const [FlowLvl, FlowCtrl] = [0x0f, 0x13];

describe('flow control', () => {
  const rig = useRig('open');
  const nodes = { in: ['in'], out: ['out'], control: ['control'] };
  const start = (uart, bus) => rig.start({ bus, uarts: [{ ...RAW, ...uart }], nodes });

  for (const [kind, settings] of Object.entries(KINDS)) {
    it(`by ${kind} loses nothing at 921600 baud on a 400 kHz bus`, async () => {
      await start({ baud: 921600, ...settings }, { speed: 400_000 });
      await rig.send(0, 'count=5000');
      assert.deepEqual(await rig.intact('in', 5000), counting(5000));
      assert.equal((await rig.port(0)).overruns, 0);
    });
  }

  for (const kind of ['RTS/CTS', 'XON/XOFF']) {
    it(`by ${kind} holds the far end back while the flow is behind`, async () => {
      // A message for each byte puts the flow behind within 200 ms; unhindered, the bytes would take 700 ms.
      await start({ baud: 57600, split: 'length', length: 1, ...KINDS[kind] });
      await rig.send(0, 'gap=100000 count=4000');
      await rig.red.stall(1000);
      assert.deepEqual(await rig.intact('in', 4000), counting(4000));
      const times = (await rig.wire(0, 'R')).map(({ at }) => at);
      assert.ok(times.slice(1).some((at, i) => at - times[i] > 100));
    });
  }

  it('by RTS/CTS outlasts a change of rate, and holds a message until CTS is active', async () => {
    await start({ flow: 'rtscts' });
    await rig.completes('control', { payload: { baud: 19200 } });
    await rig.control('cts', 0, 'stop');
    const payload = Buffer.from(Array.from({ length: 300 }, (_, i) => i % 256));
    const completed = rig.completes('out', { payload });
    await delay(500);
    assert.deepEqual([await rig.wire(0), rig.red.messages('out.done')], [[], []]);
    await rig.control('cts', 0, 'go');
    await completed;
    assert.deepEqual(await rig.sent(0), payload);
    assert.equal((await rig.port(0)).baud, 19200);
    assert.equal(rig.red.messages('out.done').length, 1);
  });

  for (const [kind, stop, go, settings] of [
    ['XOFF', '13', '11', { flow: 'xonxoff' }],
    ['a two-byte XOFF', 'FD FE', 'FB FC', KINDS['two-byte XON/XOFF']],
  ]) {
    it(`holds a message after ${kind}, which is kept out of the data`, async () => {
      await start(settings);
      await rig.send(0, `41 ${stop} 42`);
      await rig.intact('in', 2);
      const completed = rig.completes('out', { payload: 'held' });
      await until(async () => (await rig.port(0)).txLevel > 0);
      await delay(50);
      assert.deepEqual(await rig.wire(0, 'T'), []);
      await rig.send(0, `${go} 43`);
      await completed;
      assert.equal((await rig.sent(0)).toString(), 'held');
      assert.equal((await rig.intact('in', 3)).toString(), 'ABC');
    });
  }

  it('for receiving only obeys neither CTS nor XOFF', async () => {
    const uarts = ['rtscts', 'xonxoff'].map((flow) => ({ ...RAW, flow, flowDirection: 'receive' }));
    await rig.start({ uarts, nodes: BOTH_WAYS });
    await rig.control('cts', 0, 'stop');
    await rig.send(1, '13');
    assert.deepEqual(await rig.intact('in1', 1), bytesOf('13'));
    for (const id of ['out0', 'out1']) await rig.completes(id, { payload: 'A' });
    assert.deepEqual(
      (await rig.state()).ports.map(({ registers }) => registers[FlowCtrl]),
      [0x01, 0x88],
    );
  });

  it('for sending only leaves RTS to the flow, and sends no XOFF', async () => {
    const uarts = ['rtscts', 'xonxoff'].map((flow) => ({ flow, flowDirection: 'transmit' }));
    await rig.start({ uarts, nodes: { ...BOTH_WAYS, control: ['control'] } });
    await rig.completes('control', { payload: { rts: false } });
    const { ports } = await rig.state();
    assert.deepEqual([ports[0].rts, ...ports.map(({ registers }) => registers[FlowCtrl])], [1, 0x02, 0x28]);
  });

  it('halts and resumes at the levels that are set', async () => {
    await start({ flow: 'rtscts', baud: 921600, haltLevel: 32, resumeLevel: 16 }, { speed: 400_000 });
    assert.equal((await rig.port(0)).registers[FlowLvl], 0x24);
    await rig.send(0, 'count=1000');
    assert.deepEqual(await rig.intact('in', 1000), counting(1000));
  });
});
