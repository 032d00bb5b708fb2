'use strict';
// On the board: --wire pty
const assert = require('node:assert/strict');
const { withFaults } = require('../../support/faults');
const { counting, joined } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { useClients } = require('../../support/tcp');
const { delay, until } = require('../../support/until');

const KIB = 1024;

describe('the limits', () => {
  const rig = withFaults(useRig('open'));
  const connect = useClients(rig);
  const { isSimulator } = rig.target;
  const health = async () => (await rig.red.report('chip')).uarts[0];
  const debug = (id) => ({ id, z: 'tab', type: 'debug', active: false, wires: [] });
  const script = (id, func, to) => ({ id, z: 'tab', type: 'function', outputs: 1, func, wires: [[to]] });

  it('refuse most of 2,000 writes of 64 KiB against a stopped CTS at once, and keep the rest', async () => {
    // The payloads are made and dropped inside Node-RED: only their numbers come to the test.
    const extra = [
      script('flood', 'for (let i = 0; i < 2000; i++) node.send({ i, payload: Buffer.alloc(65536, i) });', 'big'),
      { id: 'big', z: 'tab', type: 'max3109-out', port: 'uart0', wires: [] },
      { id: 'caught', z: 'tab', type: 'catch', scope: ['big'], wires: [['brief']] },
      script('brief', 'return { i: msg.i, text: msg.error.message };', 'refused'),
      debug('refused'),
    ];
    await rig.start({ uarts: [{ baud: 57600, flow: 'rtscts' }], nodes: { control: ['control'] }, extra });
    await rig.control('cts', 0, 'stop');
    await rig.red.inject('flood', {});
    // 8 MiB hold 128 of them.
    const refused = await rig.red.received('refused', 1872);
    assert.deepEqual([refused[0].i, refused[1871].i], [128, 1999]);
    assert.match(refused[0].text, /65536 bytes were not sent.*8 MiB.*flow control/);
    assert.equal((await health()).queuedBytes, 8 * KIB * KIB);
    assert.deepEqual(await rig.wire(0, 'T'), []);

    await rig.control('cts', 0, 'go');
    assert.deepEqual((await rig.sent(0, 200)).subarray(0, 200), Buffer.alloc(200, 0));
    assert.equal(refused.length, 1872);
    // The rest would take 24 minutes here: the service's own tests send it in simulated time.
    await rig.completes('control', { payload: { flush: true } });
    await rig.red.received('refused', 2000);
    assert.equal((await health()).queuedBytes, 0);
  });

  it('hold a raw TCP client back while CTS is stopped, instead of queueing or dropping its bytes', async () => {
    const nodes = { gateway: ['gateway', { mode: 'raw', tcpPort: 0 }], control: ['control'] };
    await rig.start({ uarts: [{ baud: 57600, flow: 'rtscts' }], nodes });
    await rig.control('cts', 0, 'stop');
    const client = await connect();
    client.socket.write(Buffer.alloc(12 * KIB * KIB, counting(251)));
    await until(async () => (await health()).queuedBytes);
    await delay(200);
    assert.ok((await health()).queuedBytes <= 64 * KIB);
    await rig.control('cts', 0, 'go');
    assert.deepEqual((await rig.sent(0, 600)).subarray(0, 600), counting(600));
    assert.equal(client.lastedMs, undefined);
    await rig.completes('control', { payload: { flush: true } });
  });

  it('cut a frame at maxFrame, flag each piece, and lose no byte of it', async () => {
    await rig.start({ uarts: [{ baud: 19200, maxFrame: 8 }], nodes: { in: ['in'] } });
    await rig.send(0, `${'41 '.repeat(20)}0A 42 0A`);
    assert.deepEqual(
      (await rig.red.received('in.out', 4)).map(({ payload, errors }) => [payload, errors]),
      [
        ['AAAAAAAA', ['overflow']],
        ['AAAAAAAA', ['overflow']],
        ['AAAA\n', ['overflow']],
        ['B\n', undefined],
      ],
    );
  });

  it('let 1000 requests wait behind the one on the line, and refuse the next', async () => {
    await rig.start({ uarts: [{ responseMs: 60_000 }], nodes: { asker: ['request'] } });
    await rig.red.inject('asker', ...Array.from({ length: 1003 }, (_, topic) => ({ topic, payload: 'Q' })));
    const refused = await rig.red.received('asker.error', 2);
    assert.equal((await health()).queuedRequests, 1000);
    assert.deepEqual(
      refused.map(({ topic }) => topic),
      [1001, 1002],
    );
    assert.match(refused[0].error.message, /1000 requests are waiting.*maxQueue/);
  });

  it('of the FIFO show as overrun on the message after the loss, and are counted', async () => {
    await rig.start({ uarts: [{ baud: 9600, split: 'none', payload: 'buffer' }], nodes: { in: ['in'] } });
    const { overruns } = await rig.port(0);
    const pid = await rig.red.servicePid('chip');
    async function keepServiceAway(ms) {
      if (isSimulator) return rig.control('stall', ms);
      process.kill(pid, 'SIGSTOP');
      await delay(ms);
      process.kill(pid, 'SIGCONT');
    }
    // A late test may miss the stream, and then tries again.
    await until(async () => {
      await rig.send(0, 'count=753');
      await keepServiceAway(250);
      await rig.quiet(0);
      return (await rig.port(0)).overruns > overruns;
    });
    await until(() => joined(rig.red.messages('in.out')).at(-1) === 250);

    let due = 0;
    let holes = 0;
    for (const { payload, errors } of rig.red.messages('in.out')) {
      const whole = payload.equals(counting(payload.length, due));
      assert.ok(whole || errors?.includes('overrun'), `a hole without a flag after byte value ${due}`);
      if (!whole) holes++;
      due = payload.at(-1) + 1;
    }
    assert.ok(holes > 0);
    assert.ok((await health()).overruns > 0);
  });

  // On a real bus, 4 MiB take minutes to come.
  if (!isSimulator) return;

  it('of bytes waiting for a stalled flow show as overflow on the next message, and are counted', async () => {
    const extra = [
      { id: 'fast', z: 'tab', type: 'max3109-in', port: 'uart0', wires: [['sift']] },
      script('sift', 'return msg.errors || msg.payload[0] === 0xff ? msg : null;', 'marked'),
      debug('marked'),
    ];
    const uart = { baud: 921600, split: 'length', length: 1, payload: 'buffer' };
    await rig.start({ uarts: [uart], nodes: { status: ['status'] }, extra });
    // Each message counts for 65 bytes, so 64,528 fill the limit. A late simulator is given longer.
    for (let stallMs = 1500; !(await health()).overflows; stallMs *= 2) {
      await rig.send(0, 'gap=100000 count=70000');
      await rig.red.stall(stallMs);
      await rig.quiet(0);
    }
    await rig.send(0, 'gap=100000 FF');
    await until(() => rig.red.messages('marked').at(-1)?.payload[0] === 0xff);
    assert.deepEqual(rig.red.messages('marked')[0].errors, ['overflow']);
    assert.equal((await rig.port(0)).overruns, 0);
  });
});
