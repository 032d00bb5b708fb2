'use strict';
const assert = require('node:assert/strict');
const { BOTH_WAYS, counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');

const [MODE1, MODE2, IrDA, BRGConfig, DIVLSB, DIVMSB, CLKSource] = [0x09, 0x0a, 0x0e, 0x1b, 0x1c, 0x1d, 0x1e];

describe("a port's settings in the chip", () => {
  const rig = useRig('open');
  const both = async (address, mask = 0xff) =>
    (await rig.state()).ports.map(({ registers }) => registers[address] & mask);

  it('give the divisor, its fraction and the rate mode, and a rate out of reach leaves the last', async () => {
    await rig.start({ chip: { pll: 'off' }, uarts: [{}], nodes: { control: ['control'] } });
    const divisor = async () => {
      const { registers } = await rig.port(0);
      return [registers[DIVMSB] * 256 + registers[DIVLSB], registers[BRGConfig]];
    };
    assert.deepEqual(await divisor(), [24, 0x00]);
    for (const [baud, actual, expected] of [
      [100000, 99632, [2, 0x05]],
      [460800, 460800, [1, 0x10]],
      [921600, 921600, [1, 0x20]],
    ]) {
      const { payload } = await rig.completes('control', { payload: { baud } });
      assert.deepEqual([Math.round(payload.actualBaud), await divisor()], [actual, expected]);
    }
    await rig.fails('control', { payload: { baud: 2e6 } }, /2000000 baud is out of reach.*pll to auto/);
    assert.deepEqual(await divisor(), [1, 0x20]);
    assert.equal((await rig.port(0)).registers[CLKSource], 0x1a);
  });

  it('reach odd rates on both UARTs within 0.1% through the PLL', async () => {
    const rates = [1_000_000, 31_250];
    await rig.start({ uarts: rates.map((baud) => ({ baud })), nodes: BOTH_WAYS });
    const { ports } = await rig.state();
    rates.forEach((baud, uart) => assert.ok(Math.abs(ports[uart].baud / baud - 1) <= 0.001, `${ports[uart].baud}`));
    assert.equal(ports[0].registers[CLKSource], 0x16);
  });

  it('reach 12 Mbaud within 0.54%', async () => {
    await rig.start({ uarts: [{ baud: 12e6 }], nodes: { in: ['in'], out: ['out'] } });
    assert.ok(Math.abs((await rig.port(0)).baud / 12e6 - 1) < 0.00545);
    await rig.send(0, '41 42 0A');
    assert.deepEqual(await rig.payloads('in', 1), ['AB\n']);
    await rig.completes('out', { payload: counting(300) });
    assert.deepEqual(await rig.sent(0), counting(300));
  });

  it('select IrDA SIR and MIR', async () => {
    await rig.start({ uarts: [{ irda: 'sir' }, { irda: 'mir' }], nodes: BOTH_WAYS });
    assert.deepEqual(await both(IrDA), [0x03, 0x09]);
  });

  it('invert and float each pin on its own', async () => {
    const uarts = [
      { invertTx: true, floatRts: true },
      { invertRx: true, floatTx: true },
    ];
    await rig.start({ uarts, nodes: BOTH_WAYS });
    assert.deepEqual(await both(IrDA), [0x20, 0x10]);
    assert.deepEqual(await both(MODE1, 0x0c), [0x08, 0x04]);
  });

  it('turn on auto sleep and loopback, and the next deploy turns them off', async () => {
    await rig.start({ uarts: [{ autoSleep: true }, { loopback: true }], nodes: BOTH_WAYS });
    assert.deepEqual(
      [await both(MODE1, 0x40), await both(MODE2, 0x20)],
      [
        [0x40, 0],
        [0, 0x20],
      ],
    );
    await rig.start({ uarts: [{}, {}], nodes: BOTH_WAYS }, 'nodes');
    assert.deepEqual(
      [await both(MODE1, 0x40), await both(MODE2, 0x20)],
      [
        [0, 0],
        [0, 0],
      ],
    );
  });

  it('put the baud clock on RTS, which is then not for the flow to set', async () => {
    await rig.start({ chip: { clockOnRts: true }, uarts: [{}], nodes: { control: ['control'] } });
    assert.equal((await rig.port(0)).registers[CLKSource] & 0x80, 0x80);
    await rig.fails('control', { payload: { rts: false } }, /rts.*clockOnRts/);
  });
});
