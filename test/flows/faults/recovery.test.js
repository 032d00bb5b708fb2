'use strict';
// On the board: --wire pty; with --chips 2 for the shared bus.
const assert = require('node:assert/strict');
const { isAlive, secondChip, withFaults } = require('../../support/faults');
const { counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { delay, until } = require('../../support/until');

describe('a running chip', () => {
  const rig = withFaults(useRig('open'));
  const { isBoard, bus } = rig.target;
  const signalService = async (signal) => process.kill(await rig.red.servicePid('chip'), signal);
  const nothing = () => undefined;

  const FAULTS = {
    'a brown-out': { cause: () => rig.control('brownout'), mend: nothing, status: /^chip was reset$/, resets: 1 },
    'a loss of power': {
      cause: () => rig.control('power', 'off'),
      mend: () => rig.control('power', 'on'),
      status: /^(no chip answers|chip was reset)$/,
      resets: 1,
    },
    'bus errors': {
      cause: () => rig.control('fail', 1e6),
      mend: () => rig.control('fail', 0),
      status: /^bus error$/,
      resets: 0,
    },
    'a killed service': { cause: () => signalService('SIGKILL'), mend: nothing, status: /restarting/, restarts: 1 },
    'a hung service': { cause: () => signalService('SIGSTOP'), mend: nothing, status: /restarting/, restarts: 1 },
  };
  const nodes = {
    in: ['in'],
    out: ['out'],
    control: ['control'],
    relay: ['gpio-out', { pin: 2, initial: 0 }],
    status: ['status'],
    asker: ['request', { port: 'uart1' }],
    master: ['modbus', { port: 'uart1', timeoutMs: 60_000, retries: 3 }],
  };
  const uarts = [{ baud: 9600, parity: 'even' }, { responseMs: 60_000 }];

  async function suffer({ cause, mend, status, restarts }) {
    await cause();
    for (const id of Object.keys(nodes)) await rig.wasRed(id, status);
    await mend();
    await rig.red.shows('green', ...Object.keys(nodes));
    // A simulated chip and its wire log end with their service.
    if (restarts && !isBoard) await rig.control('record');
  }

  for (const [name, fault] of Object.entries(FAULTS)) {
    it(`shows ${name} on an idle line, and then works as it was last set`, async () => {
      await rig.start({ uarts, nodes });
      await rig.completes('control', { payload: { baud: 19200, stopBits: 2 } });
      await rig.completes('relay', { payload: 1 });
      await suffer(fault);

      await rig.completes('out', { payload: 'B' });
      assert.equal(String(await rig.sent(0, 1)), 'B');
      await rig.send(0, '41 0A 43 0A');
      assert.deepEqual(await rig.payloads('in', 2), ['A\n', 'C\n']);
      // Bytes may have come during the fault, and the chip cannot say.
      assert.deepEqual(
        rig.red.messages('in.out').map(({ errors }) => errors),
        [['line'], undefined],
      );
      const { ports, gpio } = await rig.state();
      assert.deepEqual([ports[0].baud, ports[0].format, gpio[2]], [19200, '8E2', 1]);
      const { resets, restarts } = await rig.red.report('chip');
      assert.deepEqual({ resets, restarts }, { resets: fault.resets ?? 0, restarts: fault.restarts ?? 0 });
      const states = rig.red.messages('status.out').map(({ payload }) => payload.state);
      assert.deepEqual([states.includes('fault'), states.at(-1)], [true, 'ready']);
      assert.ok(rig.red.logged('info').some((line) => /works again/.test(line)));
    });

    it(`fails what is in flight during ${name} once, and never sends it again`, async () => {
      await rig.start({ uarts, nodes });
      await rig.red.inject('out', { topic: 'leaving', payload: counting(60_000) }, { topic: 'waiting', payload: 'W' });
      await rig.red.inject('master', { topic: 'asked', payload: 0 });
      await rig.red.inject('asker', { topic: 'queued', payload: 'Q' });
      await Promise.all([rig.sent(0, 1), rig.sent(1, 8)]);
      await suffer(fault);

      await rig.completes('out', { topic: 'after', payload: 'B' });
      const sent = await rig.sent(0, 1);
      assert.deepEqual(sent, Buffer.concat([counting(sent.length - 1), Buffer.from('B')]));
      assert.equal((await rig.wire(1, 'T')).length, fault.restarts && !isBoard ? 0 : 8);
      const topics = (end) => ['out', 'master', 'asker'].flatMap((id) => rig.red.messages(`${id}.${end}`));
      assert.deepEqual(
        [topics('error'), topics('done')].map((messages) => messages.map(({ topic }) => topic)),
        [['leaving', 'waiting', 'asked', 'queued'], ['after']],
      );
      assert.match(topics('error')[0].error.message, /Part or all of this message may have left/);
    });
  }

  it('fails a write while no transfer succeeds, and is set up again when the chip is back', async () => {
    await rig.start({ uarts: [{ baud: 19200, parity: 'even' }], nodes: { out: ['out'] } });
    // Without power the board's chip acknowledges nothing, which on I2C is this error.
    await (isBoard ? rig.control('power', 'off') : rig.control('fail', 1e6, 'EREMOTEIO'));
    await rig.fails('out', { payload: 'A' }, /No MAX3109 answers|stopped answering/);
    await rig.red.shows('red', 'out');
    await delay(1000);
    for (const words of [['brownout'], ['fail', 0], ['power', 'on']]) await rig.control(...words);
    await rig.red.shows('green', 'out');
    await rig.completes('out', { payload: 'B' });
    assert.equal(String(await rig.sent(0, 1)), 'B');
    const { baud, format } = await rig.port(0);
    assert.deepEqual([baud, format], [19200, '8E1']);
    assert.equal(rig.red.logged('error').filter((line) => /No MAX3109 answers/.test(line)).length, 1);
    assert.deepEqual(rig.red.logged('other'), []);
  });

  it('leaves no process behind when its hung service is replaced by a deploy', async () => {
    await rig.start({ uarts: [{}], nodes: { out: ['out'] } });
    const pid = await rig.red.servicePid('chip');
    process.kill(pid, 'SIGSTOP');
    await rig.red.deploy([]);
    await rig.start({ uarts: [{}], nodes: { out: ['out'] } });
    await until(() => !isAlive(pid));
    await rig.completes('out', { payload: 'B' });
  });

  if (isBoard && !/--chips [2-4]/.test(process.env.MAX3109_BOARD_OPTIONS)) return;

  it(`carries on while another chip on its ${bus.kind} bus is dead`, async () => {
    const power = (state) => (isBoard ? rig.board.run('power', 1, state) : rig.red.simulate('chip2', 'power', state));
    const uart = { baud: 9600, split: 'none', payload: 'buffer' };
    await rig.start({ uarts: [uart], nodes: { in: ['in'], out: ['out'] }, extra: secondChip });
    await rig.red.shows('green', 'status2');
    assert.equal(await rig.red.servicePid('chip2'), await rig.red.servicePid('chip'));
    await rig.send(0, 'count=1500');
    await rig.red.inject('out', { payload: counting(1500) });
    await power('off');
    try {
      await rig.red.shows('red', 'status2');
      assert.deepEqual(await rig.intact('in', 1500), counting(1500));
      assert.deepEqual(await rig.sent(0, 1500), counting(1500));
    } finally {
      await power('on');
    }
    await rig.red.shows('green', 'status2');
    assert.ok(rig.red.statuses('in').every(({ fill }) => fill !== 'red'));
  });
});
