'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { mock } = require('node:test');
const { explainOpenFailure } = require('../../dist/src/bus/device-errors');
const { explainLoadFailure } = require('../../dist/src/bus/linux/load-failures');

const failure = (code, message = code) => Object.assign(new Error(message), { code });

describe('a native module that does not load', () => {
  const advice = (name, system) =>
    explainLoadFailure(name, failure('MODULE_NOT_FOUND', `Cannot find module '${name}'`), system).message;

  const UNSERVED = {
    'the first Pi Zero': [{ machine: 'armv6l', glibc: '2.36' }, /needs an ARMv7.*apt install build-essential/],
    Bullseye: [{ machine: 'armv7l', glibc: '2.31' }, /needs glibc 2\.34.* has 2\.31.*apt install build-essential/],
    "Node-RED's 32-bit image": [{ machine: 'aarch64' }, /has musl.*apk add build-base linux-headers/],
  };
  for (const [name, [system, cause]] of Object.entries(UNSERVED)) {
    it(`is koffi on ${name}, and one message says why and how to build its stand-in`, () => {
      const message = advice('koffi', { arch: 'arm', ...system });
      assert.match(message, cause);
      assert.equal(/"node (.+?)"/.exec(message)[1], require.resolve('../../native/build.js'));
    });
  }

  it('is not blamed on a system that koffi has a build for', () => {
    const served = [
      { arch: 'arm', machine: 'armv7l', glibc: '2.34' },
      { arch: 'arm', machine: 'aarch64', glibc: '2.100' },
      { arch: 'arm64', machine: 'aarch64', glibc: '2.31' },
      { arch: 'arm64', machine: 'aarch64' },
    ];
    for (const system of served) assert.match(advice('koffi', system), /koffi is not installed/);
  });

  it("names Alpine's build tools on musl", () => {
    assert.match(advice('i2c-bus', { arch: 'arm64', machine: 'aarch64' }), /apk add build-base linux-headers python3/);
  });
});

describe('a device that does not open', () => {
  afterEach(() => mock.restoreAll());

  it('names the device and the group to pass, in a container only', () => {
    for (const code of ['ENOENT', 'EACCES', 'EPERM']) {
      const message = (container) => explainOpenFailure('/dev/i2c-1', failure(code), container).message;
      assert.match(message(true), /"--device \/dev\/i2c-1".*"--group-add".*"getent group i2c"/);
      assert.doesNotMatch(message(false), /container/);
    }
  });

  it('is busy, not missing, when another driver than spidev has its chip select', () => {
    const drivers = { '/sys/bus/spi/devices/spi0.0/driver': 'max310x', '/sys/bus/spi/devices/spi0.1/driver': 'spidev' };
    mock.method(fs, 'readlinkSync', (path) => `../../../bus/spi/drivers/${drivers[path]}`);
    const { code, message } = explainOpenFailure('/dev/spidev0.0', failure('ENOENT'));
    assert.deepEqual([code, /\(max310x\) holds.*overlay/.test(message)], ['DEVICE_BUSY', true]);
    assert.equal(explainOpenFailure('/dev/spidev0.1', failure('ENOENT')).code, 'NO_DEVICE');
  });
});
