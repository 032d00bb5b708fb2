'use strict';
// Needs the board with --wire pty, and Debian's python3-serial.
const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const { promisify } = require('node:util');
const { joined } = require('../../support/flows');
const { startNodeRed } = require('../../support/node-red');
const { useRig } = require('../../support/rig');
const { ALL_BYTES, useLink } = require('../../support/tty');
const { until } = require('../../support/until');

const PYSERIAL = `
import serial, sys
with serial.Serial(sys.argv[1], 38400, timeout=20, exclusive=True) as port:
    port.write(bytes(range(256)))
    port.flush()
    print(port.read(256).hex())
`;

describe('serial libraries on a tty node', () => {
  const rig = useRig('open');
  const place = useLink();
  const spec = () => ({ uarts: [{ baud: 9600 }], nodes: { tty: ['tty', { path: place.link }] } });

  /** A device at 38400 baud, which takes all 256 values and then sends them. */
  async function exchange() {
    assert.deepEqual(await rig.sent(0, 256), ALL_BYTES);
    assert.equal((await rig.port(0)).baud, 38400);
    await rig.send(0, ALL_BYTES.toString('hex'));
  }
  beforeEach(() => rig.control('far', 0, 38400));

  it('pyserial sends and receives every byte value', async () => {
    await rig.start(spec());
    const python = promisify(execFile)('/usr/bin/python3', ['-c', PYSERIAL, place.link]);
    await exchange();
    assert.equal((await python).stdout.trim(), ALL_BYTES.toString('hex'));
    assert.deepEqual(await rig.sent(0), ALL_BYTES);
  });

  it('node-red-node-serialport does too, in the same Node-RED', async function () {
    this.timeout(90_000);
    const line = { serialport: place.link, serialbaud: 38400, databits: 8, parity: 'none', stopbits: 1 };
    const extra = [
      { id: 'serial', type: 'serial-port', ...line, newline: '256', bin: 'bin', out: 'count', addchar: '' },
      { id: 'send', z: 'tab', type: 'serial out', serial: 'serial', wires: [] },
      { id: 'take', z: 'tab', type: 'serial in', serial: 'serial', wires: [['got']] },
      { id: 'got', z: 'tab', type: 'debug', active: false },
    ];
    const flows = rig.flow({ ...spec(), extra });
    const settings = { serialReconnectTime: 500 };
    const red = await startNodeRed({ flows, settings, packages: ['node-red-node-serialport'] });
    try {
      await red.shows('green', 'tty', 'send');
      await until(() => red.status('tty').text === 'open at 38400', 'the serial node to open the port');
      await rig.control('record');
      await red.inject('send', { payload: ALL_BYTES });
      await exchange();
      assert.deepEqual(joined(await red.received('got')), ALL_BYTES);
    } finally {
      await red.stop();
    }
  });
});
