'use strict';
// Runs under qemu-user with kernel.c preloaded: node system-calls.js PACKAGE FOLDER. Makes each system call of the
// package once. What comes back is checked here; what went in is printed by kernel.c.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { mock } = require('node:test');

const [root, folder] = process.argv.slice(2);
const linux = (name) => require(path.join(root, 'dist/src/bus/linux', name));
const device = path.join(folder, 'device');
fs.writeFileSync(device, '');
const system = linux('libc').libc();

// The lock and ppoll reach the real kernel, through qemu's own knowledge of their structures.
const { openLocked } = linux('lock');
const fd = openLocked(device, 0x6c, 'the chip');
assert.match(fs.readFileSync(`/proc/self/fdinfo/${fd}`, 'utf8'), /OFDLCK +ADVISORY +WRITE .* 108 108$/m);
assert.throws(() => openLocked(device, 0x6c, 'the chip'), { code: 'CHIP_OWNED' });
openLocked(device, 0x6d, 'its neighbour');

const POLLIN = 1;
const watch = system.inotify(device, 0x20);
const pollfd = Buffer.from(Int32Array.of(watch, POLLIN).buffer);
const before = performance.now();
system.ppoll(pollfd, 1, 1050);
assert.ok(performance.now() - before >= 1049);
assert.equal(pollfd.readInt16LE(6), 0);
fs.openSync(device);
system.ppoll(pollfd, 1, 60_000);
assert.equal(pollfd.readInt16LE(6), POLLIN);

assert.throws(() => system.ioctl(fd, 0x0703, 0x6c), { code: 'EBUSY' });
system.ioctl(fd, 0x0703, 0x5c);
linux('i2c').batchWriter(fd)([
  { address: 0x6c, bytes: Buffer.of(0x09, 0x02) },
  { address: 0x6c, bytes: Buffer.of(0x00, 0xde, 0xad, 0xff) },
]);

const frames = [Buffer.of(0x89, 0x02), Buffer.of(0x00, 0xde, 0xad)].map((send) => ({
  send,
  receive: Buffer.alloc(send.length),
  length: send.length,
}));
linux('spi').transferrer(fd, 10_000_000)(frames, 2);
assert.deepEqual(
  frames.map(({ receive }) => receive.toString('hex')),
  ['76fd', 'ff2152'],
);

// The listing of /dev and the file that it names are the only parts that are made up.
const { findGpioChip } = linux('gpio');
mock.method(fs, 'readdirSync', () => ['gpiochip4']);
mock.method(fs, 'openSync', fs.openSync.bind(fs, device, 'r+', 0o600));
assert.equal(findGpioChip(undefined), '/dev/gpiochip4');
mock.restoreAll();

const { requestIrq, requestReset } = linux('gpio');
assert.equal(requestIrq(device, 17).isLow(), false);
requestReset(device, 24).drive(false);

const { makeRaw, readFormat } = linux('termios');
assert.deepEqual(readFormat(fd), { baud: 250000, twoStopBits: true });
for (const baud of [9600, 115200, 31250]) makeRaw(fd, { baud, twoStopBits: baud === 31250 });

// A pseudo-terminal's own calls reach the real kernel.
const pty = new (linux('pty').Pty)({ baud: 9600, twoStopBits: false });
assert.equal(pty.look().open, false);
fs.writeSync(fs.openSync(pty.device, fs.constants.O_RDWR | fs.constants.O_NOCTTY), 'a');
assert.deepEqual(pty.look(), { open: true, visited: true, readable: true, flushed: false });
assert.deepEqual([pty.read().toString(), pty.tidy(), pty.read()], ['a', true, 'flush']);
