'use strict';
const assert = require('node:assert/strict');
const { BOTH_WAYS } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

describe('bad settings', () => {
  const rig = useRig('cross');
  const good = { in1: BOTH_WAYS.in1, out1: BOTH_WAYS.out1 };

  /** The `red` nodes are red and fail their inputs, there is one error, and UART1 works. */
  async function refused(
    { uart0, nodes = { in0: ['in'], out0: ['out'] }, red = Object.keys(nodes), ...rest },
    pattern,
  ) {
    await rig.red.deploy(rig.flow({ uarts: [uart0, { loopback: true }], nodes: { ...good, ...nodes }, ...rest }));
    await rig.red.shows('red', ...red);
    await rig.red.shows('green', ...Object.keys({ ...good, ...nodes }).filter((id) => !red.includes(id)));
    await rig.fails(red.at(-1), { payload: 1 }, pattern);
    await rig.completes('out1', { payload: 'works\n' });
    assert.deepEqual(await rig.payloads('in1', 1), ['works\n']);
    await until(() => rig.red.logged('error').length);
    assert.equal(rig.red.logged('error').length, 1, rig.red.logged('error').join('\n'));
    assert.match(rig.red.logged('error')[0], pattern);
  }

  for (const [name, spec, pattern] of [
    ['an impossible rate', { uart0: { baud: 23e6 } }, /23000000 baud is out of reach.*nearest.*Use that rate/],
    ['RS-485 with RTS/CTS', { uart0: { rs485: true, flow: 'rtscts' } }, /RTS\/CTS.*RS-485.*Turn one off/],
    [
      'IrDA at a rate that needs 2x',
      { chip: { pll: 'off' }, uart0: { irda: 'sir', baud: 460800 } },
      /IrDA.*460800.*2x/,
    ],
    ['multidrop with parity', { uart0: { multidrop: true, parity: 'even' } }, /even parity.*multidrop/],
    ['a length of 0', { uart0: { split: 'length', length: 0 } }, /length is 0.*from 1/],
    ['a time of 0', { uart0: { split: 'timeout', windowMs: 0 } }, /windowMs is 0/],
    ['a variable that is not set', { uart0: { baud: '${BAUD}' } }, /baud is.*"BAUD" is not set/],
    ['a node without a port', { nodes: { out: ['out', { port: '' }] } }, /port is not set.*max3109-uart/],
    [
      'a timer on a pin that has none',
      { nodes: { pin: ['gpio-out', { pin: 2, mode: 'timer' }] } },
      /pin 2 has no timer.*1 or 5/,
    ],
    [
      'two owners of one pin',
      { nodes: { first: ['gpio-in', { pin: 2 }], second: ['gpio-out', { pin: 2 }] }, red: ['second'] },
      /pin 2 has two owners: an input and a push-pull output/,
    ],
    [
      'two config nodes for one UART',
      {
        extra: [{ id: 'twin', type: 'max3109-uart', chip: 'chip', uart: 1, baud: 19200 }],
        nodes: { in0: ['in', { port: 'twin' }], out0: ['out', { port: 'twin' }] },
      },
      /UART1 has two sets of settings.*Share one/,
    ],
    [
      'two config nodes that differ for one chip',
      {
        extra: [{ id: 'twin', type: 'max3109-chip', bus: 'bus', ...rig.target.chip, retryMs: 501 }],
        uart0: { chip: 'twin' },
      },
      /already open under other settings/,
    ],
  ]) {
    it(`${name}: red, one error with the remedy, and the other port works`, () => refused(spec, pattern));
  }

  it('of the chip turn all its nodes red, with one error', async () => {
    const nodes = { ...BOTH_WAYS, status: ['status'] };
    await rig.red.deploy(rig.flow({ chip: { clockHz: 16e6 }, uarts: [{}, {}], nodes }));
    await rig.red.shows('red', ...Object.keys(nodes));
    assert.equal(rig.red.status('in0').text, 'bad clockHz');
    await rig.fails('status', {}, /clockHz is 16 MHz.*external/);
    await until(() => rig.red.logged('error').length);
    assert.equal(rig.red.logged('error').length, 1);
  });

  it('that belong to the other kind of bus are not looked at', async () => {
    const chip = rig.target.bus.kind === 'i2c' ? { chipSelect: 'none' } : { address: 'none' };
    await rig.start({ chip, uarts: [{}], nodes: { in: ['in'] } });
    assert.deepEqual(rig.red.logged('error'), []);
  });

  it('are mended by a deploy of the changed nodes', async () => {
    await rig.red.deploy(rig.flow({ uarts: [{ baud: 23e6 }, {}], nodes: BOTH_WAYS }));
    await rig.red.shows('red', 'out0');
    await rig.start({ uarts: [{}, {}], nodes: BOTH_WAYS }, 'nodes');
    await rig.completes('out0', { payload: 'A\n' });
    assert.deepEqual(await rig.payloads('in1', 1), ['A\n']);
  });
});
