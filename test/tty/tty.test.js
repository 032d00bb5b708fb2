'use strict';
const assert = require('node:assert/strict');
const { libc } = require('../../dist/src/bus/linux/libc');
const { hex, show } = require('../modbus/wire');
const { counting } = require('../support/flows');
const { holds, readOf } = require('../support/rtu');
const { ALL_BYTES: ALL } = require('../support/tty');
const { useTtyLines } = require('./tty-line');

const [TCFLSH, TIOCEXCL] = [0x540b, 0x540c];

describe('a pseudo-terminal on a port', () => {
  const rig = useTtyLines();

  /** Reads until nothing more comes. */
  function drain(world, program) {
    const parts = [];
    do world.run(100);
    while (parts[parts.push(program.read()) - 1].length);
    return Buffer.concat(parts);
  }

  it('starts raw at the UART’s rate, passes every byte value both ways, and echoes none', () => {
    const { world, wire } = rig.line({ baud: 57600, stopBits: 2 });
    const program = rig.program();
    assert.deepEqual(program.format(), { baud: 57600, twoStopBits: true });
    program.write(ALL);
    world.run(1);
    world.chip.send(0, show(ALL));
    assert.deepEqual(drain(world, program), ALL);
    assert.deepEqual(wire(), ALL);
  });

  it('sends at the program’s rate and stop bits, and returns to its own when that closes', () => {
    const { world, uart, events } = rig.line();
    const seen = [];
    world.chip.onWire(({ kind }) => kind === 'T' && seen.push(`${uart().baud} ${uart().format}`));
    const program = rig.program();
    program.set(38400, true);
    program.write('ab');
    program.close();
    world.run(100);
    assert.deepEqual(seen, ['38400 8N2', '38400 8N2']);
    assert.deepEqual([uart().baud, uart().format], [9600, '8N1']);
    assert.deepEqual(events(), [{ event: 'open' }, { event: 'rate', baud: 38400, stopBits: 2 }, { event: 'close' }]);
    assert.deepEqual(rig.program().format(), { baud: 9600, twoStopBits: false });
  });

  it('follows a program that only listens, also through a reset of the chip', () => {
    const { world, uart } = rig.line();
    const program = rig.program();
    program.set(4800);
    world.run(30);
    assert.equal(uart().baud, 4800);
    world.chip.brownout();
    world.run(3000);
    world.chip.far(0, 4800);
    world.chip.send(0, '24 47');
    assert.equal(drain(world, program).toString(), '$G');
  });

  it('changes rate between a request and its reply, once the request has left at the old one', () => {
    const { world, uart } = rig.line({ baud: 300 }, [], { timeoutMs: 5000 });
    const rates = [];
    world.chip.onWire(({ kind }) => kind === 'T' && rates.push(Math.round(uart().baud)));
    const program = rig.program();
    program.write('050');
    world.run(1);
    program.set(9600);
    world.run(150);
    assert.deepEqual([...rates, uart().baud], [300, 300, 300, 9600]);
  });

  it('keeps its rate, and says so, when the program asks for one out of reach', () => {
    const { world, uart, events, status } = rig.line();
    const program = rig.program();
    program.set(30_000_000);
    world.run(30);
    assert.match(events()[1].message, /asked for 30000000 baud, but the line stays at 9600/);
    assert.deepEqual([uart().baud, status().refusedBaud], [9600, 30_000_000]);
    program.set(9600);
    world.run(30);
    assert.equal(status().refusedBaud, undefined);
  });

  it('keeps nothing for the next program', () => {
    const { world } = rig.line({ baud: 921600 });
    world.chip.send(0, '01');
    world.run(20);
    const first = rig.program();
    world.run(1);
    world.chip.send(0, 'count=30000');
    world.run(400);
    libc().ioctl(first.fd, TIOCEXCL, 0);
    first.close();
    world.chip.send(0, '02');
    world.run(100);
    const second = rig.program();
    world.run(1);
    world.chip.send(0, '03');
    assert.equal(show(drain(world, second)), '03');
  });

  it('discards all that waits when the program flushes its input', () => {
    const { world } = rig.line({ baud: 921600 });
    const program = rig.program();
    world.run(1);
    world.chip.send(0, 'count=30000');
    world.run(400);
    libc().ioctl(program.fd, TCFLSH, 0);
    world.chip.send(0, '03');
    assert.equal(show(drain(world, program)), '03');
  });

  it('counts what a program that stops reading loses, while the flow gets all', () => {
    const { world, port, events, status } = rig.line({ baud: 921600, split: 'none', flow: 'rtscts' });
    const program = rig.program();
    world.run(1);
    world.chip.send(0, 'count=100000');
    world.run(2500);
    assert.deepEqual(Buffer.concat(world.frames(port).map(({ bytes }) => bytes)), counting(100_000));
    assert.equal(status().dropping, true);
    const got = drain(world, program);
    assert.ok(got.length >= 65536);
    assert.deepEqual(got, counting(got.length));
    const dropped = events().reduce((sum, { bytes = 0 }) => sum + bytes, 0);
    assert.deepEqual([got.length + dropped, status().dropping], [100_000, false]);
  });

  it('stops the far end by flow control for a slow program that is the only listener', () => {
    const { world, port } = rig.line({ baud: 921600, flow: 'rtscts' });
    world.tell(port, 'listen', false, false);
    const program = rig.program();
    world.run(1);
    world.chip.send(0, 'count=100000');
    world.run(2000);
    assert.deepEqual(drain(world, program), counting(100_000));
  });

  it('blocks a program that writes faster than the line, and sends all, also after it has closed', () => {
    const { world, wire } = rig.line({ baud: 921600, flow: 'rtscts' });
    const program = rig.program();
    const all = counting(200_000);
    let written = 0;
    world.chip.cts(0, 'stop');
    for (let i = 0; i < 20; i++, world.run(5)) written += program.write(all.subarray(written));
    assert.ok(written > 4096 && written < 40_000, `${written} bytes were taken`);
    program.close();
    world.run(100);
    world.chip.cts(0, 'go');
    world.run(800);
    assert.deepEqual(wire(), all.subarray(0, written));
  });

  it('reports bytes that could not be sent, and damaged ones', () => {
    const { world, events } = rig.line({ dataBits: 7, parity: 'even' });
    rig.program().write([0x41, 0xff]);
    world.run(1);
    world.chip.send(0, 'p=41');
    world.run(1100);
    const [, dropped, damaged] = events();
    assert.deepEqual([dropped.direction, dropped.bytes, damaged.errors], ['out', 2, ['parity']]);
    assert.match(dropped.message, /does not fit 7 data bits/);
  });

  it('reports the bytes that a scan has kept from the program', () => {
    const { world, port, events } = rig.line();
    const program = rig.program();
    world.tell(port, 'openRole', 2, require.resolve('../../dist/src/modbus/scan/service'), null);
    world.call(port, 'callRole', 2, { line: { baud: 9600, dataBits: 8, parity: 'none', stopBits: 1 }, waitMs: 50 });
    world.run(10);
    world.chip.send(0, '41 42 43 gap=100000 44');
    world.run(1200);
    assert.equal(show(program.read()), '44');
    const dropped = events().filter(({ event }) => event === 'dropped');
    assert.equal(
      dropped.reduce((sum, { bytes }) => sum + bytes, 0),
      3,
    );
    assert.match(dropped[0].message, /a scan/);
  });

  it('takes turns with a Modbus node, each at its own rate and with its own reply', () => {
    const rules = [holds(1, 0, 0x1111, { afterMs: 30 }), holds(1, 1, 0x2222, { afterMs: 30 })];
    const { world, ask, finish, uart } = rig.line({ rs485: true }, rules);
    const talk = [];
    world.chip.onWire(({ kind }) => {
      const entry = `${kind} ${uart().baud}`;
      if ('TR'.includes(kind) && talk.at(-1) !== entry) talk.push(entry);
    });
    const program = rig.program();
    program.set(38400);
    program.write(hex(readOf(1, 0)));
    world.run(1);
    assert.deepEqual(finish(ask(readOf(1, 1))), ['03 02 22 22']);
    assert.equal(show(drain(world, program)), '01 03 02 11 11 74 18');
    assert.deepEqual([...talk, uart().baud], ['T 38400', 'R 38400', 'T 9600', 'R 9600', 38400]);
  });

  it('keeps the RS-485 driver on for all of a long frame', () => {
    const { world, wire } = rig.line({ rs485: true, baud: 115200 });
    assert.equal(rig.program().write(counting(7000)), 7000);
    world.run(1000);
    assert.deepEqual(wire(), counting(7000));
    const switches = world.chip.log().flatMap(({ kind, value }) => (kind === 'D' ? value : []));
    assert.deepEqual(switches, [1, 0]);
  });
});
