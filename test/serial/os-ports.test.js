'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { libc } = require('../../dist/src/bus/linux/libc');
const { orThrow } = require('../../dist/src/common');
const { parseSerialUart } = require('../../dist/src/host/settings');
const { linuxPorts } = require('../../dist/src/serial');
const { BindingPort } = require('../../dist/src/serial/binding-port');
const { LinuxPort } = require('../../dist/src/serial/linux-port');
const { Adapters } = require('../support/adapter');
const { ALL_BYTES } = require('../support/tty');
const { until } = require('../support/until');

const line = (raw) => ({ ...orThrow(parseSerialUart(raw)), rts: true });

describe("the operating system's serial ports", () => {
  let adapters, adapter;
  const undo = [];
  const open = (Port) => {
    const port = new Port(adapter.link);
    undo.unshift(() => port.close());
    return port;
  };
  beforeEach(() => ([adapter] = (adapters = new Adapters()).each));
  afterEach(() => {
    for (const step of undo.splice(0)) step();
    adapters.close();
  });

  for (const Port of [LinuxPort, BindingPort]) {
    describe(Port.name, () => {
      async function started(raw) {
        const port = open(Port);
        port.configure(line(raw));
        await until(() => !port.busy);
        port.cts();
        return port;
      }

      it('carries every byte value both ways, at a rate that has no name', async () => {
        const port = await started({ baud: 250_000 });
        assert.equal(adapter.baud, 250_000);
        assert.equal(port.write(ALL_BYTES), 256);
        adapter.send(ALL_BYTES.toString('hex'));
        const pieces = [];
        await until(() => pieces.push(port.read()?.bytes ?? Buffer.alloc(0)) && Buffer.concat(pieces).length >= 256);
        const sent = async () =>
          (await adapters.control('log')).flatMap(({ kind, value }) => (kind === 'T' ? value : []));
        await until(async () => (await sent()).length >= 256);
        assert.deepEqual([Buffer.concat(pieces), Buffer.from(await sent())], [ALL_BYTES, ALL_BYTES]);
      });

      it('changes its rate and its format', async () => {
        const port = await started({});
        for (const raw of [{ baud: 1200 }, { baud: 4800, stopBits: 2 }]) {
          port.configure(line(raw));
          await until(() => !port.busy);
          assert.equal(adapter.baud, raw.baud);
        }
      });

      it('is refused a port that the other kind has', async () => {
        const other = open(Port === LinuxPort ? BindingPort : LinuxPort);
        other.configure(line({}));
        await until(() => !other.busy);
        await assert.rejects(started({}), { code: 'PORT_LOCKED' });
      });

      it('fails once the port has gone', async () => {
        const port = await started({});
        port.read();
        adapter.unplug();
        await assert.rejects(
          until(() => void port.read()),
          /EIO|EBADF|bad file/,
        );
        await assert.rejects(started({}), { code: 'NO_DEVICE' });
      });
    });
  }

  /** No pseudo-terminal has these calls, so a driver is played. Its numbers are those of the kernel's headers. */
  describe("with a UART's driver", () => {
    function withDriver(calls) {
      const system = libc();
      const { ioctl } = system;
      system.ioctl = (fd, request, data) =>
        fd === port.fd && calls[request] ? calls[request](data) : ioctl(fd, request, data);
      let port = {};
      undo.unshift(() => (system.ioctl = ioctl));
      port = new LinuxPort(adapter.link);
      port.isPty = false;
      return port;
    }

    for (const [found, expected] of [
      [0, [0b011, 0]],
      [0b101, []],
    ]) {
      it(
        found
          ? "keeps the board's own direction control"
          : "turns the kernel's direction control on, and off at the end",
        () => {
          const given = [];
          const port = withDriver({
            0x542e: (data) => data.writeUInt32LE(found),
            0x542f: (data) => given.push(data.readUInt32LE()),
          });
          port.configure(line({ rs485: true }));
          port.close();
          assert.deepEqual(given, expected);
        },
      );
    }

    it('refuses by name what the driver has not taken', () => {
      const port = withDriver({});
      undo.unshift(() => port.close());
      port.configure(line({}));
      assert.throws(
        () => port.configure(line({ baud: 300, parity: 'mark' })),
        /^Max3109Error: parity is mark, which \S+ cannot do/,
      );
      assert.throws(() => port.configure(line({ dataBits: 7 })), /dataBits is 7/);
      assert.equal(adapter.baud, 9600);
    });

    it('marks the bytes around an overrun', async () => {
      let overruns = 5;
      const port = withDriver({ 0x545d: (data) => data.writeUInt32LE(overruns, 28) });
      undo.unshift(() => port.close());
      port.configure(line({}));
      for (const marks of [[], [{ from: 0, to: 1, error: 'overrun' }]]) {
        adapter.send('41');
        assert.deepEqual((await until(() => port.read())).marks, marks);
        overruns++;
      }
    });
  });

  it('are listed by their stable names, without those that only exist in name', () => {
    const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'max3109-root-')));
    undo.push(() => fs.rmSync(root, { recursive: true }));
    const make = (file, text = '') => {
      fs.mkdirSync(path.dirname(root + file), { recursive: true });
      if (text.startsWith('..')) fs.symlinkSync(text, root + file);
      else fs.writeFileSync(root + file, text);
    };
    for (const name of ['ttyUSB0', 'ttyUSB1', 'ttyMAX0', 'ttyS1', 'tty1']) {
      make(`/dev/${name}`);
      make(`/sys/class/tty/${name}/${name === 'tty1' ? 'dev' : 'device'}`);
    }
    make('/sys/class/tty/ttyS1/type', '0\n');
    make('/dev/serial/by-id/usb-FTDI', '../../ttyUSB0');
    for (const at of [0, 1]) make(`/dev/serial/by-path/socket-${at}`, `../../ttyUSB${at}`);
    assert.deepEqual(linuxPorts(root), [
      { path: '/dev/ttyMAX0' },
      { path: '/dev/serial/by-id/usb-FTDI', detail: '/dev/ttyUSB0' },
      { path: '/dev/serial/by-path/socket-1', detail: '/dev/ttyUSB1' },
    ]);
  });
});
