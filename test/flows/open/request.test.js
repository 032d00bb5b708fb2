'use strict';
const assert = require('node:assert/strict');
const { bytesOf } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

describe('a request', () => {
  const rig = useRig('open');
  const nodes = { request: ['request'], in: ['in'] };
  // Only a test that wants a time-out gets one, however late the machine.
  const start = (uart) => rig.start({ uarts: [{ responseMs: 10_000, ...uart }], nodes });
  const answer = (rules) =>
    rig.control(
      'answer',
      0,
      Object.entries(rules).map(([when, send]) => ({ when, send })),
    );

  it('comes out as the same message with the reply, at the in node too', async () => {
    await start({ append: '\\r' });
    await answer({ '41 54 0D': '4F 4B 0A' });
    const reply = await rig.completes('request', { _msgid: 'm1', payload: 'AT', topic: 't', job: 7 });
    const { port } = reply;
    const own = { _msgid: 'm1', topic: 't', job: 7 };
    const expected = { ...own, payload: 'OK\n', port, status: 'OK', request_payload: 'AT', request_msgid: 'm1' };
    assert.match(port, /\/uart0$/);
    assert.deepEqual(reply, expected);
    const heard = await rig.red.received('in.out');
    assert.deepEqual(heard, [{ ...expected, timestamp: heard[0].timestamp }]);
    assert(Math.abs(heard[0].timestamp - Date.now()) < 60_000);
  });

  it('that is not answered comes out as ERR_TIMEOUT, with no payload and no error', async () => {
    await start({ responseMs: 50 });
    const reply = await rig.completes('request', { payload: 'A', timeout: 0 });
    assert.deepEqual([reply.status, reply.request_payload, 'payload' in reply], ['ERR_TIMEOUT', 'A', false]);
    await rig.red.shows('red', 'request');
    await answer({ 42: '62 0A' });
    assert.equal((await rig.completes('request', { payload: 'B', timeout: 10_000 })).payload, 'b\n');
    await rig.red.shows('green', 'request');
  });

  it('that is half answered times out with what came, which is no part of the next reply', async () => {
    await start();
    await answer({ 41: '61 61', 42: '62 0A' });
    const [first, second] = await rig.outcomes('request', { payload: 'A', timeout: 700 }, { payload: 'B' });
    assert.deepEqual([first.output.status, first.output.payload, first.output.partial], ['ERR_TIMEOUT', 'aa', true]);
    assert.equal(second.output.payload, 'b\n');
  });

  it('is never given the late reply to the one before', async () => {
    // The board's far end is a script, which a busy machine delays.
    const guardMs = rig.board ? 900 : 100;
    await start({ split: 'length', length: 7, payload: 'buffer', guardMs });
    const [a, b] = ['01 03 00 00 00 01 84 0A', '01 03 00 01 00 01 D5 CA'];
    await answer({ [a]: 'gap=250000 01 03 02 11 11 74 18', [b]: '01 03 02 22 22 20 FD' });
    const [first, second] = await rig.outcomes(
      'request',
      { payload: bytesOf(a), timeout: 200 },
      { payload: bytesOf(b) },
    );
    assert.deepEqual([first.output.status, first.output.payload], ['ERR_TIMEOUT', undefined]);
    assert.deepEqual([second.output.status, second.output.payload], ['OK', bytesOf('01 03 02 22 22 20 FD')]);
    const sent = await rig.wire(0, 'T');
    assert.ok(sent[8].at - sent[7].at >= 200 + guardMs);
  });

  for (const flush of [false, true]) {
    it(`gets none of the bytes from before it, which ${flush ? 'flush drops' : 'go to the in node'}`, async () => {
      await start();
      await rig.send(0, '78 78');
      await rig.quiet(0);
      await answer({ 41: '61 0A' });
      assert.equal((await rig.completes('request', { payload: 'A', flush })).payload, 'a\n');
      assert.deepEqual(await rig.payloads('in', flush ? 1 : 2), flush ? ['a\n'] : ['xx', 'a\n']);
    });
  }

  it('takes one frame, and leaves what follows to the in node', async () => {
    await start();
    await answer({ 41: '61 0A 62 0A 63 gap=30000 63 0A' });
    assert.equal((await rig.completes('request', { payload: 'A' })).payload, 'a\n');
    assert.deepEqual(await rig.payloads('in', 3), ['a\n', 'b\n', 'cc\n']);
    assert.deepEqual(
      rig.red.messages('in.out').map(({ status }) => status),
      ['OK', undefined, undefined],
    );
  });

  it('waits for the start of its reply with waitfor, for itself alone', async () => {
    await start();
    await answer({ 41: '78 0A 24 47 61 0A', 42: '62 0A' });
    const replies = await rig.outcomes('request', { payload: 'A', waitfor: '$G' }, { payload: 'B' });
    assert.deepEqual(
      replies.map(({ output }) => output.payload),
      ['$Ga\n', 'b\n'],
    );
  });

  it('applies count, baudrate and flush in its turn, and count only to itself', async () => {
    await start({ split: 'length', length: 2 });
    await answer({ 42: '31 32 33 34 35', 43: '63 63' });
    const first = rig.completes('request', { payload: 'A' });
    await rig.sent(0, 1);
    await rig.send(0, '61');
    await rig.quiet(0);
    const rest = rig.outcomes('request', { payload: 'B', count: 5, baudrate: 4800, flush: true }, { payload: 'C' });
    await until(async () => (await rig.red.report('chip')).uarts[0].queuedRequests === 2);
    assert.equal((await rig.port(0)).baud, 9600);
    await rig.send(0, '61');
    assert.equal((await first).payload, 'aa');
    assert.deepEqual(
      (await rest).map(({ output }) => output.payload),
      ['12345', 'cc'],
    );
    assert.equal((await rig.port(0)).baud, 4800);
  });

  it('has its time counted from its last stop bit', async () => {
    await start({ baud: 300, guardMs: 0 });
    // A takes 333 ms to send, which is more than its time-out.
    await rig.outcomes('request', { payload: 'AAAAAAAAAA', timeout: 200 }, { payload: 'B', timeout: 1 });
    const sent = await rig.wire(0, 'T');
    assert.ok(sent[10].at - sent[9].at >= 200);
  });

  it('times out although the line never falls silent', async () => {
    await start({ split: 'silence', silenceMs: 5000, guardMs: 0 });
    await rig.send(0, 'count=800');
    const replies = await rig.outcomes('request', { payload: 'A', timeout: 50 }, { payload: 'B', timeout: 50 });
    assert.deepEqual(
      replies.map(({ output }) => output.status),
      ['ERR_TIMEOUT', 'ERR_TIMEOUT'],
    );
    await rig.quiet(0);
  });

  it('without a payload completes with no output, and a bad one sends nothing', async () => {
    await start({ split: 'length', length: 2 });
    assert.equal(await rig.completes('request', {}), undefined);
    await rig.fails('request', { payload: 'X', timeout: -1 }, /timeout is -1/);
    await rig.fails('request', { payload: 'X', count: 0 }, /count is 0/);
    await rig.fails('request', { payload: 'X', baudrate: 'fast' }, /baudrate is "fast"/);
    await rig.completes('request', { payload: 'A', timeout: 1 });
    assert.equal((await rig.sent(0)).toString(), 'A');
  });
});
