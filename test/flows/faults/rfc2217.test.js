'use strict';
const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { show } = require('../../modbus/wire');
const { randomFrom } = require('../../simulation/random');
const { useRig } = require('../../support/rig');
const { useClients } = require('../../support/tcp');
const { comPort, doubled, splitTelnet } = require('../../support/telnet');
const { until } = require('../../support/until');

const EVERY_BYTE = Buffer.from(Array.from({ length: 256 }, (_, i) => i));
const [BAUD, DATA_BITS, PARITY, STOP_BITS, CONTROL, LINE_MASK, PURGE] = [1, 2, 3, 4, 5, 10, 12];
const [B9600, B38400] = [
  [0, 0, 0x25, 0x80],
  [0, 0, 0x96, 0],
];
/** The register of the word format. 8N1 is 3, and 0x40 is a break. */
const LCR = 0x0b;

describe('the gateway as a remote serial port', () => {
  const rig = useRig('open');
  const open = useClients(rig);
  const start = (settings, uart, nodes) =>
    rig.start({
      uarts: [{ ...uart }],
      nodes: { gateway: ['gateway', { mode: 'rfc2217', tcpPort: 0, ...settings }], ...nodes },
    });
  const line = async () => {
    const { baud, registers } = await rig.port(0);
    return `${Math.round(baud / 100) * 100} ${(registers[LCR] & 0x7f).toString(16)}`;
  };
  const lineIs = (wanted) => until(async () => (await line()) === wanted, `the line to be ${wanted}`);
  const events = () => rig.red.messages('gateway.out').map(({ payload }) => payload);
  const gone = (count) => until(() => events().filter(({ event }) => event === 'disconnect')[count - 1]);

  async function connect() {
    const client = await open();
    const chunks = [];
    const heard = () => splitTelnet(Buffer.concat(chunks));
    client.socket.on('data', (bytes) => chunks.push(bytes));
    client.write('FF FB 2C');
    return Object.assign(client, {
      heard,
      told: (answer) =>
        until(
          () => heard().answers.includes(answer),
          () => `${answer}, after ${heard().answers}`,
        ),
      /** The value of its answer. */
      async ask(code, ...value) {
        const answers = () => heard().answers.filter((answer) => answer.startsWith(`${100 + code} `));
        const before = answers().length;
        client.socket.write(comPort(code, ...value));
        return (
          await until(
            () => answers()[before],
            () => `the answer to ${code}, after ${events().at(-1).message}`,
          )
        )
          .split(' ')
          .slice(1)
          .map(Number);
      },
    });
  }

  it("passes every byte both ways at the client's settings, and returns to the UART's when it leaves", async () => {
    await start({ timeoutMs: 50 });
    const client = await connect();
    assert.deepEqual(await client.ask(BAUD, 0, 0, 0, 0), B9600);
    assert.deepEqual(await client.ask(BAUD, ...B38400), B38400);
    assert.deepEqual([await client.ask(PARITY, 3), await client.ask(STOP_BITS, 2)], [[3], [2]]);
    await lineIs('38400 1f');
    client.socket.write(Buffer.from(doubled(EVERY_BYTE)));
    assert.deepEqual(await rig.sent(0, 256), EVERY_BYTE);
    await rig.send(0, show(EVERY_BYTE));
    await until(() => client.heard().data.length >= 256);
    assert.deepEqual(client.heard().data, EVERY_BYTE);
    client.socket.end();
    await lineIs('9600 3');
  });

  it("sends the flow's bytes at the UART's own rate meanwhile", async () => {
    await start({}, {}, { out: ['out'] });
    await (await connect()).ask(BAUD, ...B38400);
    await lineIs('38400 3');
    await rig.completes('out', { payload: 'ab' });
    const [a, b] = await rig.wire(0, 'T');
    assert.equal(Math.round(10_000 / (b.at - a.at) / 100), 96);
    await lineIs('38400 3');
  });

  it('answers what cannot be with what is, and logs why', async () => {
    await start({}, { rs485: true });
    const client = await connect();
    assert.deepEqual(await client.ask(BAUD, 0xff, 0xff, 0xff, 0xff), B9600);
    assert.deepEqual([await client.ask(CONTROL, 3), await client.ask(STOP_BITS, 3)], [[1], [1]]);
    await until(() => rig.red.logged('warn').length === 3);
    assert.match(rig.red.logged('warn')[1], /asked for flow rtscts, but it stays none.*RS-485/);
    // DTR, and RTS where RS-485 has the pin, are acknowledged, or no client would open the port.
    assert.deepEqual([await client.ask(CONTROL, 9), await client.ask(CONTROL, 12)], [[9], [12]]);
  });

  it('holds a break until the client ends it, or leaves', async () => {
    await start();
    const client = await connect();
    for (const end of [() => client.ask(CONTROL, 6), () => client.socket.resetAndDestroy()]) {
      assert.deepEqual(await client.ask(CONTROL, 5), [5]);
      await lineIs('9600 43');
      await sleep(100);
      assert.equal(await line(), '9600 43');
      await end();
      await lineIs('9600 3');
    }
  });

  it('tells of CTS, and of the line errors that the client asks for', async () => {
    await start({}, { parity: 'even' });
    const client = await connect();
    await client.told('107 16');
    await rig.control('cts', 0, 'stop');
    await client.told('107 1');
    await client.ask(LINE_MASK, 0xff);
    await rig.send(0, 'p=41');
    await client.told('106 4');
    await rig.send(0, 'break');
    await client.told('106 16');
  });

  it('loses no byte that arrives while the client moves RTS or repeats its settings', async () => {
    await start();
    const client = await connect();
    await client.ask(CONTROL, 10);
    await rig.send(0, 'count=512');
    for (let i = 0; i < 6; i++)
      await Promise.all([client.ask(CONTROL, 12 - (i % 2)), client.ask(BAUD, ...B9600), sleep(30)]);
    await until(
      () => client.heard().data.length >= 512,
      () => `512 bytes, not ${client.heard().data.length}`,
    );
    assert.deepEqual(client.heard().data, Buffer.alloc(512, EVERY_BYTE.subarray(0, 251)));
  });

  it('obeys CTS if asked to, purges what that holds back, and frees the place of a client that has gone', async () => {
    await start({ timeoutMs: 50 });
    await rig.control('cts', 0, 'stop');
    const client = await connect();
    await client.ask(CONTROL, 3);
    client.socket.write('purged');
    await sleep(50);
    assert.deepEqual(await client.ask(PURGE, 2), [2]);
    client.socket.write('sent');
    await rig.control('cts', 0, 'go');
    assert.equal(String(await rig.sent(0, 4)), 'sent');
    await rig.control('cts', 0, 'stop');
    await sleep(50);
    client.socket.end('stuck');
    assert.match((await gone(1)).message, /did not take its last bytes/);
  });

  it('sends all of a long stream, with a change of format at its place', async () => {
    await start({}, { baud: 921600 });
    const client = await connect();
    const long = Buffer.alloc(70_000, 'abcdefg');
    client.socket.end(Buffer.concat([long, comPort(DATA_BITS, 7), Buffer.of(0x41, 0x80)]));
    assert.match((await gone(1)).message, /0x80, which does not fit 7 data bits/);
    assert.ok((await rig.sent(0, long.length)).equals(long));
  });

  it('keeps the line from a client that has asked it to suspend, until it resumes', async () => {
    await start();
    const client = await connect();
    await client.ask(CONTROL, 0);
    client.socket.write(Buffer.concat([comPort(8), comPort(8), Buffer.from('x')]));
    await rig.sent(0, 1);
    await rig.send(0, '41');
    await sleep(100);
    assert.equal(client.heard().data.length, 0);
    client.socket.write(comPort(9));
    await until(() => String(client.heard().data) === 'A');
  });

  it('has one place', async () => {
    await start();
    await (await connect()).ask(CONTROL, 0);
    await (await open()).closed();
    assert.match((await until(() => events().find(({ event }) => event === 'refused'))).message, /Another client/);
  });

  it('lets a client change and send nothing with readOnly', async () => {
    await start({ readOnly: true });
    const client = await connect();
    client.socket.write('x');
    assert.deepEqual([await client.ask(BAUD, ...B38400), await client.ask(BAUD, ...B9600)], [B9600, B9600]);
    for (const [asked, stays] of [
      [2, 1],
      [5, 6],
      [12, 11],
    ])
      assert.deepEqual(await client.ask(CONTROL, asked), [stays]);
    await rig.send(0, '41');
    await until(() => String(client.heard().data) === 'A');
    assert.deepEqual([await line(), await rig.wire(0, 'TB')], ['9600 3', []]);
  });

  it('keeps its client through a deploy, unless that changes the UART', async () => {
    await start();
    const client = await connect();
    await client.ask(BAUD, ...B38400);
    await start();
    assert.deepEqual([await client.ask(BAUD, 0, 0, 0, 0), await line()], [B38400, '38400 3']);
    await start({}, { baud: 4800 });
    await client.closed();
    await lineIs('4800 3');
  });

  it('serves the next client after random input, cut anywhere', async () => {
    await start({ timeoutMs: 1 }, { baud: 115200 });
    const { between, pick, chance } = randomFrom('rfc2217');
    const byte = () => pick(0xff, 0xfa, between(0, 12), between(0, 12), between(0, 255));
    const some = (most) => Array.from({ length: between(0, most) }, byte);
    for (let round = 1; round <= 12; round++) {
      const { socket } = await connect();
      const parts = Array.from({ length: 60 }, () =>
        chance(0.8) ? [...comPort(between(0, 13), ...some(pick(1, 1, 4)))] : some(8),
      );
      for (const bytes = parts.flat(); bytes.length && !socket.destroyed; await new Promise(setImmediate))
        socket.write(Buffer.from(bytes.splice(0, between(1, 30))));
      await sleep(20);
      socket.resetAndDestroy();
      await gone(round);
    }
    await lineIs('115200 3');
    await rig.control('record');
    (await connect()).socket.write('well');
    assert.equal(String(await rig.sent(0, 4)), 'well');
    assert.deepEqual(rig.red.logged('error'), []);
  });
});
