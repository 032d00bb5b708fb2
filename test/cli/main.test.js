'use strict';
const assert = require('node:assert/strict');
const { version } = require('../../package.json');
const { cli } = require('./run');

describe('the command line', () => {
  it('prints its help and its version', async () => {
    const help = await cli('selftest --help');
    assert.equal(help.code, 0);
    for (const word of ['probe', 'selftest', 'baud', '--json', '--simulator']) assert.ok(help.stdout.includes(word));
    assert.equal((await cli('--version')).stdout, `${version}\n`);
  });

  for (const [line, message] of [
    ['', /No command was given/],
    ['sniff', /no command "sniff"/],
    ['probe --frobnicate', /--frobnicate/],
    ['probe --cross-wired', /probe does not take --cross-wired/],
    ['probe spi', /only options, not "spi"/],
    ['probe --bus usb', /--bus is "usb"/],
    ['probe --bus spi --simulator', /cannot go with/],
    ['probe --bus spi --address 0x61', /--address needs --bus i2c/],
    ['probe --bus i2c --address 0x5C', /UART1's.*0x6C/],
    ['selftest', /--bus spi, --bus i2c or --simulator/],
    ['baud', /one rate/],
    ['baud fast', /"fast"/],
    ['baud 9600 --format 9N1', /--format is "9N1"/],
  ]) {
    it(`ends "${line}" with code 2 and the cause`, async () => {
      const { code, stdout, stderr } = await cli(line);
      assert.deepEqual([code, stdout], [2, '']);
      assert.match(stderr, message);
    });
  }

  it('gives a wrong command as JSON too', async () => {
    const { code, json } = await cli('baud --json');
    assert.deepEqual([code, json.ok, json.error.code], [2, false, 'USAGE']);
  });

  describe('baud', () => {
    it('gives the registers of each UART', async () => {
      const { code, json } = await cli('baud 9600 300 --format 7E1 --json');
      assert.deepEqual([code, json.referenceHz], [0, 3686400]);
      // 3686400 / 16 / 9600 = 24, and / 300 = 768.
      assert.deepEqual(json.uarts[0].registers, { LCR: 0x1a, BRGConfig: 0, DIVLSB: 24, DIVMSB: 0 });
      assert.ok(Math.abs(json.uarts[1].actualBaud - 300) < 0.1);
    });

    it('shows the error and the divisor', async () => {
      // 4000000 / 9600 = 416.67 sixteenths, so 417 = 26 + 1/16, and 9592.3 baud.
      const { stdout } = await cli('baud 9600 --clock-hz 4000000 --pll off');
      assert.match(stdout, /Clock: 4 MHz crystal, PLL bypassed/);
      assert.match(stdout, /UART0: 9600 baud runs at 9592\.3\d+, 0\.0799% slow/);
      assert.match(stdout, /BRGConfig +0x01.*\n +DIVLSB +0x1A/);
    });

    it('shows the way through the PLL', async () => {
      assert.match((await cli('baud 24000000 --clock-hz 4000000')).stdout, /4 MHz crystal \/ \d x \d+ = 96 MHz/);
    });

    it('ends with code 1 and the remedy for a rate out of reach', async () => {
      const { code, stderr } = await cli('baud 3000000 --pll off');
      assert.equal(code, 1);
      assert.match(stderr, /nearest is 921600 baud.*set pll to auto/);
    });
  });

  describe('probe', () => {
    it('finds the simulated chip, and lists the native modules', async () => {
      const { code, json } = await cli('probe --simulator --json');
      assert.deepEqual([code, json.chip.name, json.chip.found, json.chip.revision & 0xf8], [0, 'sim0.0', true, 0xc0]);
      assert.deepEqual(
        json.host.modules.map(({ name }) => name),
        ['spi-device', 'i2c-bus', 'koffi'],
      );
    });

    it('looks for no chip unless it is told where', async () => {
      assert.equal((await cli('probe --json')).json.chip, null);
    });

    it('ends with code 1 and a remedy where the bus is missing', async () => {
      const { code, stdout } = await cli('probe --bus spi --bus-number 32767');
      assert.equal(code, 1);
      assert.match(stdout, /spi32767\.0: .*(raspi-config|npm |simulator)/);
    });
  });
});
