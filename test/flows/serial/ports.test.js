'use strict';
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { setTimeout: delay } = require('node:timers/promises');
const { openChip } = require('../../../dist/src');
const { cli } = require('../../cli/run');
const { show } = require('../../modbus/wire');
const { RAW, counting, flowOf } = require('../../support/flows');
const { startNodeRed } = require('../../support/node-red');
const { useRig } = require('../../support/rig');
const { frame, holds, rule, withRtu } = require('../../support/rtu');
const { useClients } = require('../../support/tcp');
const { comPort } = require('../../support/telnet');
const { ALL_BYTES } = require('../../support/tty');
const { until } = require('../../support/until');

const WRITE = frame('01 06 00 05 00 07');

describe('a UART with a path', () => {
  const rig = withRtu(useRig('open', { serial: true }));
  const connect = useClients(rig);
  const adapter = () => rig.adapters.each[0];
  const nodes = { in: ['in'], out: ['out'] };
  const turnsRed = (text) =>
    until(() => rig.red.status('in').text === text && rig.red.status('in').fill === 'red', text);

  it('carries every byte value both ways, and loses none while Node-RED is blocked', async () => {
    await rig.start({ uarts: [{ ...RAW, baud: 115200 }], nodes });
    await rig.completes('out', { payload: ALL_BYTES });
    assert.deepEqual(await rig.sent(0, 256), ALL_BYTES);
    await rig.send(0, `${show(ALL_BYTES)} count=10000`);
    await rig.red.stall(1000);
    assert.deepEqual(await rig.intact('in', 10_256), Buffer.concat([ALL_BYTES, counting(10_000)]));
  });

  it('turns red when it is unplugged, and comes back by itself', async () => {
    await rig.start({ uarts: [{ baud: 19200 }], nodes });
    adapter().unplug();
    await turnsRed('unplugged');
    await rig.fails('out', { payload: 'A' }, /has gone.*Plug the adapter in/);
    await delay(600);
    adapter().plug();
    await rig.red.shows('green', 'in', 'out');
    await rig.send(0, '41 0A');
    const [{ payload, errors, port }] = await rig.red.received('in.out');
    assert.deepEqual([payload, errors, port, adapter().baud], ['A\n', ['line'], adapter().link, 19200]);
    assert.equal(rig.red.logged('error').filter((text) => text.includes('max3109-uart')).length, 1);
  });

  it('comes back after its service was killed', async () => {
    await rig.start({ uarts: [{}], nodes });
    process.kill(await rig.red.servicePid('chip'), 'SIGKILL');
    await rig.red.shows('red', 'in', 'out');
    await rig.red.shows('green', 'out');
    await rig.completes('out', { payload: 'A' });
    assert.equal(String(await rig.sent(0, 1)), 'A');
    await rig.send(0, '42 0A');
    assert.deepEqual(await rig.payloads('in', 1), ['B\n']);
  });

  it('says that another program has locked it, leaves its rate alone, and opens once it is free', async () => {
    const holder = spawn('flock', [adapter().link, 'sh', '-c', 'echo; read line']);
    try {
      await once(holder.stdout, 'data');
      await rig.red.deploy(rig.flow({ uarts: [{ baud: 1200 }], nodes }));
      await turnsRed('locked by another program');
      assert.equal(adapter().baud, 9600);
    } finally {
      holder.stdin.end();
    }
    await rig.red.shows('green', 'in');
    assert.equal(adapter().baud, 1200);
  });

  for (const [uart, text, message] of [
    [{ path: '/dev/ttyNONE0' }, 'no such device', /ttyNONE0 does not exist.*Plug the adapter in/],
    [{ path: __filename }, 'open failed', /is no serial port/],
    [{ path: 'ttyUSB0' }, 'bad path', /path is "ttyUSB0".*\/dev\/ttyUSB0/],
    [{ invertRx: true }, 'bad invertRx', /invertRx is true, which needs the chip/],
  ]) {
    it(`is refused as "${text}", with the remedy`, async () => {
      await rig.red.deploy(rig.flow({ uarts: [uart], nodes }));
      await turnsRed(text);
      await until(() => rig.red.logged('error').length);
      assert.match(rig.red.logged('error').join(), message);
    });
  }

  it('gives a port to the first of two UARTs that name it', async () => {
    const both = { first: ['in'], in: ['in', { port: 'uart1' }] };
    await rig.red.deploy(rig.flow({ uarts: [{}, { path: adapter().link }], nodes: both }));
    await turnsRed('UART already in use');
    await rig.red.shows('green', 'first');
  });

  it('is on the chip where its variable is empty or not set, and otherwise on the port', async () => {
    for (const value of [undefined, '', adapter().link, '']) {
      const env = value === undefined ? [] : [{ name: 'SERIAL_PORT', type: 'str', value }];
      const extra = [{ id: 'globals', type: 'global-config', env }];
      rig.red.forget();
      await rig.red.deploy(flowOf({ uarts: [{ path: '${SERIAL_PORT}' }], nodes: { control: ['control'] }, extra }));
      await rig.red.shows('green', 'control');
      assert.equal((await rig.completes('control', {})).payload.port, value || 'sim0.0/uart0');
    }
  });

  it('takes no echo for the confirmation of a write', async () => {
    adapter().echoes = true;
    await rig.startLine({ master: ['modbus', { timeoutMs: 300 }], in: ['in'] }, [], RAW);
    await rig.fails('master', { payload: { fc: 6, address: 5, value: 7 } }, /did not answer/);
    await rig.answer([rule(frame('02 06 00 05 00 07'), frame('02 06 00 05 00 07'))]);
    await rig.completes('master', { payload: { unitid: 2, fc: 6, address: 5, value: 7 } });
    assert.deepEqual(rig.red.messages('in.out'), []);
  });

  for (const uart of [{}, { rs485: false }]) {
    it(`has a slave not answer its own echo, ${uart.rs485 === false ? 'without' : 'with'} rs485`, async () => {
      adapter().echoes = true;
      await rig.startLine({ slave: ['slave', { withinMs: 2000 }] }, [], { latencyMs: 300, ...uart });
      await rig.send(0, WRITE);
      await rig.sent(0, 8);
      await delay(800);
      assert.equal(show(await rig.sent(0)), WRITE);
      assert.equal(rig.red.messages('slave.out').length, 1);
    });
  }

  it('takes its rate from a client of RFC 2217, and returns to its own', async () => {
    await rig.start({ uarts: [{}], nodes: { gateway: ['gateway', { mode: 'rfc2217', tcpPort: 0 }] } });
    const { socket } = await connect();
    socket.write(Buffer.concat([Buffer.of(0xff, 0xfb, 0x2c), comPort(1, 0, 0, 0x96, 0), Buffer.from('A')]));
    assert.deepEqual([String(await rig.sent(0, 1)), adapter().baud], ['A', 38400]);
    socket.destroy();
    await until(() => adapter().baud === 9600);
  });

  it("works through serialport's binding where there is no koffi", async () => {
    await rig.answer([holds(1, 5, 42)]);
    const flows = rig.flow({
      uarts: [{ rs485: true }],
      nodes: { master: ['modbus', { address: 5, timeoutMs: 5000 }] },
    });
    const red = await startNodeRed({
      flows,
      env: { NODE_OPTIONS: `--require "${require.resolve('../../support/no-koffi')}"` },
    });
    try {
      for (const count of [1, 2]) {
        await red.shows('green', 'master');
        await red.inject('master', {});
        assert.deepEqual((await red.received('master.out', count)).at(-1).payload, [42]);
        assert.match(fs.readFileSync(`/proc/${await red.servicePid('chip')}/maps`, 'latin1'), /bindings-cpp/);
        adapter().unplug();
        await red.shows('red', 'master');
        adapter().plug();
      }
    } finally {
      await red.stop();
    }
  });

  it('is opened by the library, which refuses what needs the chip', async () => {
    await rig.answer([holds(1, 5, 42)]);
    const chip = await openChip({ path: adapter().link });
    try {
      await assert.rejects(chip.openInput({ pin: 1 }), { code: 'NEEDS_CHIP' });
      await assert.rejects(chip.openUart({ loopback: true }), { code: 'NEEDS_CHIP' });
      const master = await chip.openModbus({ rs485: true });
      assert.deepEqual((await master.request({ address: 5 })).payload, [42]);
      assert.equal((await chip.status()).uarts[0].rxBytes, 7);
    } finally {
      await chip.close();
    }
  });

  it('is scanned in Modbus ASCII by the command line', async () => {
    const [request, reply] = [':020300000001FA', ':020302002ACF'].map((text) => show(Buffer.from(`${text}\r\n`)));
    await rig.answer([rule(request, reply)]);
    const { json } = await cli(
      `scan --port ${adapter().link} --modbus-framing ascii --units 2 --baud 9600 --format 7E1 --listen-ms 50 --json`,
    );
    assert.deepEqual(json.found, [{ unit: 2, baud: 9600, format: '7E1' }]);
  });

  it('is scanned by the command line', async () => {
    await rig.answer([holds(2, 0, 42)]);
    const { json } = await cli(
      `scan --port ${adapter().link} --units 1-2 --baud 9600 --format 8N1 --listen-ms 50 --json`,
    );
    assert.deepEqual(json.found, [{ unit: 2, baud: 9600, format: '8N1' }]);
    fs.rmSync(adapter().link);
    assert.equal((await cli(`monitor --path ${adapter().link} --baud 9600 --json`)).json.error.code, 'NO_DEVICE');
  });
});
