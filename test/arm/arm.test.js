'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { emptyFolder } = require('../system/tools');
const { armMachine, run, writeScript } = require('./machine');

const SEEN_BY_THE_KERNEL = [
  { i2c: 0x6c, flags: 0, bytes: '0902' },
  { i2c: 0x6c, flags: 0, bytes: '00deadff' },
  { spi: 10_000_000, deselect: 1, plain: 1, bytes: '8902' },
  { spi: 10_000_000, deselect: 0, plain: 1, bytes: '00dead' },
  { line: 17, of: 1, for: 'max3109', as: 'irq', high: 0 },
  { line: 24, of: 1, for: 'max3109', as: 'output', high: 1 },
  { drive: 0, mask: 1 },
  { code: 'B9600', baud: 9600, stopBits: 1, raw: 1 },
  { code: 'B115200', baud: 115200, stopBits: 1, raw: 1 },
  { code: 'BOTHER', baud: 31250, stopBits: 2, raw: 1 },
  { code: 'B9600', baud: 9600, stopBits: 1, raw: 1 },
];

async function makesItsSystemCalls({ nodeOnMockKernel }, root) {
  const lines = await run([nodeOnMockKernel, path.join(__dirname, 'system-calls.js'), root, emptyFolder()]);
  assert.deepEqual(
    lines
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
    SEEN_BY_THE_KERNEL,
  );
}

describe('on ARM, under qemu-user', function () {
  this.timeout(600_000);
  const machines = {};
  before(() =>
    Promise.all(['arm', 'arm64'].map(async (arch) => (machines[arch] = await armMachine(arch, emptyFolder())))),
  );
  /** Both at once, since emulation is slow. */
  const onBoth = (check) => Promise.all(Object.entries(machines).map(([arch, machine]) => check(machine, arch)));

  it('the library sends every byte value from one simulated UART to the other, on 32 and 64 bits', () =>
    onBoth(async ({ node, withKoffi }, arch) => {
      const result = JSON.parse(await run([node, path.join(__dirname, 'library.js'), withKoffi, node]));
      assert.deepEqual(result, { arch, received: [...Array(256).keys()] });
    }));

  it("the system calls' structures are the kernel's, on 32 and 64 bits", () =>
    onBoth((machine) => makesItsSystemCalls(machine, machine.withKoffi)));

  it("koffi's stand-in builds for ARMv6 with no library, and makes the same calls", async () => {
    const { cc, node, withoutKoffi } = machines.arm;
    // Debian's start-up files are ARMv7. Without them, all that is in the file comes from the stand-in's source.
    const CC = writeScript(
      path.join(emptyFolder(), 'cc'),
      `${cc} -march=armv6 -mfpu=vfp -marm -nostdlib -Wall -Werror`,
    );
    await run([node, path.join(withoutKoffi, 'native/build.js')], { env: { ...process.env, CC } });
    const built = path.join(withoutKoffi, 'native/stand-in-arm.node');
    assert.match(await run(['readelf', '--arch-specific', built]), /Tag_CPU_arch: v6\n/);
    assert.equal(fs.existsSync(path.join(withoutKoffi, 'node_modules/koffi')), false);
    await makesItsSystemCalls(machines.arm, withoutKoffi);
  });
});
