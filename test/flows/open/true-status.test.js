'use strict';
const assert = require('node:assert/strict');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

describe('true statuses', () => {
  const rig = useRig('open');
  const hello = (end) => Buffer.from(`Hello, world${end}`).toString('hex');
  const shown = (id) => `${rig.red.status(id).fill} ${rig.red.status(id).text}`;

  it('name a wrong rate on the nodes that receive, log it once, and turn green again', async () => {
    await rig.start({ uarts: [{}], nodes: { a: ['in'], b: ['in'], out: ['out'] } });
    await rig.control('far', 0, 4800);
    await rig.send(0, hello('\n'));
    await rig.red.shows('yellow', 'a', 'b');
    assert.match(shown('a'), /errors: wrong baud rate/);
    assert.equal(rig.red.status('out').fill, 'green');
    await rig.control('far', 0, 9600);
    await rig.send(0, hello('\n'));
    await rig.red.shows('green', 'a', 'b');
    assert.equal(rig.red.logged('warn').filter((text) => /Baud rate \(baud\)/.test(text)).length, 1);
  });

  it('name the start marker when much is discarded, which the status node counts', async () => {
    await rig.start({ uarts: [{ start: '$' }], nodes: { in: ['in'], out: ['out'], status: ['status'] } });
    await rig.send(0, Buffer.from('!AIS\n$GPS\n'.repeat(3)).toString('hex'));
    await rig.red.shows('yellow', 'in');
    assert.match(shown('in'), /discarded before the start marker \$/);
    assert.equal(rig.red.status('out').fill, 'green');
    assert.equal((await rig.completes('status', {})).payload.uarts[0].discardedBytes, 15);
  });

  it('name a missing delimiter and a held transmitter, each on its own node and through a deploy', async () => {
    const spec = { uarts: [{ flow: 'rtscts' }], nodes: { in: ['in'], out: ['out'] } };
    await rig.start(spec);
    await rig.control('cts', 0, 'stop');
    await rig.send(0, hello('\r'));
    await rig.red.inject('out', { payload: 'one' }, { payload: 'two' });
    await rig.red.shows('yellow', 'in', 'out');
    rig.red.forget();
    await rig.red.deploy(rig.flow(spec));
    await rig.red.shows('yellow', 'in', 'out');
    assert.deepEqual(['in', 'out'].map(shown), [
      'yellow no delimiter \\n, try \\r',
      'yellow held by CTS, 2 messages waiting',
    ]);
    await rig.control('cts', 0, 'go');
    await rig.red.shows('green', 'out');
  });

  it('say whether the chip is simulated', async () => {
    const nodes = { in: ['in'], control: ['control'], pin: ['gpio-in', { pin: 1 }], health: ['status'] };
    await rig.start({ uarts: [{}], nodes });
    for (const id in nodes) assert.equal(rig.red.status(id).simulated ?? false, rig.target.isSimulator, id);
    assert.equal(rig.red.status('in').text, 'node-red:common.status.connected');
  });

  it('name a variable that is not set', async () => {
    const nodes = { a: ['in'], b: ['in', { port: '${NO_PORT}' }] };
    await rig.red.deploy(rig.flow({ uarts: [{ baud: '${NO_BAUD}' }], nodes }));
    await until(() => rig.red.status('a').text && rig.red.status('b').text);
    assert.deepEqual(['a', 'b'].map(shown), ['red ${NO_BAUD} is not set', 'red ${NO_PORT} is not set']);
  });
});
