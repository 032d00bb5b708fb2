'use strict';
const assert = require('node:assert/strict');
const { cli } = require('./run');

describe('the scan and monitor commands', () => {
  it('find the simulated meter', async () => {
    const { code, json } = await cli(
      'scan --simulator --uart 0 --units 1-2 --baud 9600 --format 8E1 --listen-ms 50 --json',
    );
    assert.deepEqual([code, json.ok, json.found], [0, true, [{ unit: 1, baud: 9600, format: '8E1' }]]);
  });

  it('refuse to scan a line on which a device talks, and find its rate', async () => {
    const [scan, rate] = await Promise.all([
      cli('scan --simulator --uart 1 --json'),
      cli('scan --simulator --uart 1 --find-rate --baud 9600 --format 8N1'),
    ]);
    assert.deepEqual([scan.code, scan.json.error.code], [1, 'OTHER_MASTER']);
    assert.match(rate.stdout, /^Likeliest: 9600 8N1\.\n +9600 8N1 +text .*\$GP/);
  });

  it('send what is typed, and show it decoded and counted', async () => {
    const typed = 'nonsense\n01 03 00 64 00 02\n';
    const { code, stdout, stderr } = await cli(
      'monitor --simulator --uart 0 --baud 9600 --seconds 0.7 --send modbus',
      typed,
    );
    assert.equal(code, 0);
    assert.match(stderr, /"nonsense" is not hex bytes/);
    assert.match(stdout, /TX +01 03 00 64 00 02 85 D4 +unit 1: read holding registers 100-101\n/);
    assert.match(stdout, /RX .* unit 1: values 0 0 \(reply in [\d.]+ ms\)\n9 bytes received and 8 sent/);
  });

  for (const [line, code, pattern] of [
    ['scan --uart 0', 2, /where the chip is/],
    ['scan --simulator', 2, /--uart 0 or --uart 1/],
    ['scan --simulator --uart 0 --find-rate --units 1', 2, /does not take --units/],
    ['monitor --simulator --uart 0', 2, /needs the rate/],
    ['monitor --simulator --uart 0 --baud 9600 --seconds soon', 2, /seconds is "soon"/],
    [`monitor --simulator --uart 0 --baud 9600 --pcap ${__filename}/x`, 1, /cannot be written \(ENOTDIR\)/],
  ]) {
    it(`refuse: ${pattern.source}`, async () => {
      const outcome = await cli(line);
      assert.equal(outcome.code, code);
      assert.match(outcome.stderr, pattern);
    });
  }
});
