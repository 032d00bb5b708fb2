'use strict';
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { libc } = require('../../dist/src/bus/linux/libc');
const { useTtyLines } = require('./tty-line');

const TIOCEXCL = 0x540c;
const NOBODY = 65534;

describe('the link to a pseudo-terminal', () => {
  const rig = useTtyLines();
  const mode = () => fs.statSync(rig.link).mode & 0o777;

  it('leads to a port for this account alone, comes back if removed, and goes with its role', () => {
    const { world, port, status } = rig.line();
    assert.deepEqual([fs.readlinkSync(rig.link), mode()], [status().device, 0o600]);
    for (const name of fs.readdirSync(rig.folder)) fs.rmSync(path.join(rig.folder, name));
    world.run(1100);
    assert.equal(fs.readlinkSync(rig.link), status().device);
    world.tell(port, 'closeRole', 1);
    assert.deepEqual(fs.readdirSync(rig.folder), []);
  });

  it('leads to a new port when a program has died with a claim to sole use, which only root could clear', () => {
    const root = process.geteuid() === 0;
    fs.chmodSync(rig.folder, 0o777);
    if (root) process.seteuid(NOBODY);
    try {
      const { world, wire } = rig.line();
      const first = rig.program();
      libc().ioctl(first.fd, TIOCEXCL, 0);
      assert.throws(() => rig.program(), { code: 'EBUSY' });
      first.close();
      world.run(100);
      rig.program().write('a');
      world.run(10);
      assert.equal(wire().toString(), 'a');
    } finally {
      if (root) process.seteuid(0);
    }
  });

  it('lets a named group in', () => {
    rig.line({}, [], { group: execFileSync('id', ['-gn'], { encoding: 'utf8' }).trim() });
    assert.deepEqual([fs.statSync(rig.link).gid, mode()], [process.getgid(), 0o660]);
  });

  it('names a group or a folder that is not there', () => {
    assert.match(rig.line({}, [], { group: 'no-such-group' }).status().error.message, /has no "no-such-group"/);
    assert.equal(rig.line({}, [], { path: `${rig.folder}/a/b` }).status().error.code, 'NO_FOLDER');
    assert.deepEqual(fs.readdirSync(rig.folder), []);
  });

  for (const [what, make] of Object.entries({
    file: () => fs.writeFileSync(rig.link, 'mine'),
    folder: () => fs.mkdirSync(rig.link),
    'link that another program has left': () => fs.symlinkSync('/dev/pts/9999', rig.link),
  })) {
    it(`leaves a ${what} alone, and takes the path once that has gone`, () => {
      make();
      const { ino } = fs.lstatSync(rig.link);
      const { world, status } = rig.line();
      assert.equal(status().error.code, 'PATH_TAKEN');
      assert.deepEqual([fs.lstatSync(rig.link).ino, fs.readdirSync(rig.folder)], [ino, ['tty']]);
      fs.renameSync(rig.link, `${rig.link}.old`);
      world.run(1100);
      assert.equal(fs.readlinkSync(rig.link), status().device);
    });
  }

  it('does not take the link of another that is in use, nor remove it', () => {
    const [first, second] = [rig.line(), rig.line()];
    assert.equal(second.status().error.code, 'PATH_IN_USE');
    second.world.tell(second.port, 'closeRole', 1);
    assert.equal(fs.readlinkSync(rig.link), first.status().device);
  });

  it('does not remove a file that has taken its place', () => {
    const { world, port } = rig.line();
    fs.rmSync(rig.link);
    fs.writeFileSync(rig.link, 'mine');
    world.tell(port, 'closeRole', 1);
    assert.equal(fs.readFileSync(rig.link, 'utf8'), 'mine');
  });
});
