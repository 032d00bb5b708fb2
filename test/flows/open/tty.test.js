'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { useLink } = require('../../support/tty');
const { until } = require('../../support/until');

describe('max3109-tty', () => {
  const rig = useRig('open');
  const place = useLink();
  const spec = () => ({ uarts: [{ baud: 57600 }], nodes: { tty: ['tty', { path: place.link }] } });
  const shows = (text) => until(() => rig.red.status('tty').text === text, `the status "${text}"`);

  async function opened() {
    await rig.start(spec());
    const program = place.program();
    await shows('open at 57600');
    return program;
  }

  async function readFrom(program, length) {
    let got = Buffer.alloc(0);
    await until(() => (got = Buffer.concat([got, program.read()])).length >= length, `${length} bytes`);
    return got;
  }

  it('passes data while Node-RED is blocked, and removes its link when it goes', async () => {
    const program = await opened();
    let blocked = true;
    await rig.send(0, 'gap=100000 count=100');
    const stall = rig.red.stall(1000).then(() => (blocked = false));
    assert.deepEqual([await readFrom(program, 100), blocked], [counting(100), true]);
    await stall;
    await rig.red.deploy([]);
    await until(() => !fs.readdirSync(place.folder).length, 'the link to go');
  });

  it("gives a program the line that comes straight behind a request node's reply", async () => {
    await rig.start({ ...spec(), nodes: { ...spec().nodes, request: ['request'] } });
    const program = place.program();
    await shows('open at 57600');
    const reply = rig.completes('request', { payload: '?' });
    await rig.sent(0, 1);
    await rig.send(0, Buffer.from('1.0\n$FIX,1\n').toString('hex'));
    assert.equal((await reply).payload, '1.0\n');
    assert.equal(String(await readFrom(program, 7)), '$FIX,1\n');
  });

  it('passes a stream whole through a full deploy, and echoes nothing', async () => {
    const program = await opened();
    await rig.send(0, 'count=6000');
    await rig.red.deploy(rig.flow(spec()));
    assert.deepEqual(await readFrom(program, 6000), counting(6000));
    program.write('a');
    assert.equal((await rig.sent(0, 1)).toString(), 'a');
    await shows('open at 57600');
  });

  it('takes its own path over when a deploy changes its settings or its UART', async () => {
    await opened();
    for (const change of [{ timeoutMs: 500 }, { port: 'uart1' }]) {
      rig.red.forget();
      await rig.red.deploy(rig.flow({ uarts: [{}, {}], nodes: { tty: ['tty', { path: place.link, ...change }] } }));
      await shows('no program');
      assert.deepEqual(rig.red.logged('error'), []);
    }
    await rig.control('record');
    place.program().write('a');
    assert.equal((await rig.sent(1, 1)).toString(), 'a');
  });

  it('has a new port after a killed service, and hangs up the old one', async () => {
    const old = await opened();
    process.kill(await rig.red.servicePid('chip'), 'SIGKILL');
    await shows('no program');
    assert.throws(() => old.write('a'), { code: 'EIO' });
    await rig.control('record');
    place.program().write('b');
    assert.equal((await rig.sent(0, 1)).toString(), 'b');
  });

  for (const [left, nodes] of [
    ['another node', { status: ['status'] }],
    ['nothing', {}],
  ]) {
    it(`leaves no link if it is deleted while the service restarts, with ${left} left`, async () => {
      await opened();
      // After two deaths in a row, the next service comes only after a second.
      for (let i = 0; i < 2; i++) {
        await shows(i ? 'no program' : 'open at 57600');
        process.kill(await rig.red.servicePid('chip'), 'SIGKILL');
        await shows('service restarting');
      }
      assert.equal(fs.readdirSync(place.folder).length, 2);
      await rig.red.deploy(rig.flow({ nodes }), 'nodes');
      // On a slow host the next service has come by now, and removes the link itself.
      await until(() => fs.readdirSync(place.folder).length === 0, 'the link to go');
    });
  }

  it('warns of a rate out of reach, and is green again when the program closes', async () => {
    const program = await opened();
    program.set(30_000_000);
    await shows('30000000 baud out of reach');
    program.close();
    await shows('no program');
    const topics = (await rig.red.received('tty.out', 3)).map(({ topic }) => topic);
    assert.deepEqual(topics, ['open', 'refused', 'close']);
    assert.equal(rig.red.logged('warn').filter((text) => /stays at 57600/.test(text)).length, 1);
  });

  it('is red while a file is in the way, and says so once', async () => {
    fs.writeFileSync(place.link, 'mine');
    await rig.red.deploy(rig.flow(spec()));
    await shows('path taken');
    fs.rmSync(place.link);
    await shows('no program');
    assert.equal(rig.red.logged('error').filter((text) => /left alone/.test(text)).length, 1);
  });
});
