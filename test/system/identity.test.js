'use strict';
// Needs Debian's python3-pymodbus.
const assert = require('node:assert/strict');
const path = require('node:path');
const { useRig } = require('../support/rig');
const { emptyFolder, run } = require('./tools');

const ASK = `
import sys
from pymodbus.client import ModbusSerialClient
from pymodbus.mei_message import ReadDeviceInformationRequest
from pymodbus.other_message import ReportSlaveIdRequest
client = ModbusSerialClient(sys.argv[1], baudrate=9600, timeout=10)
print(client.execute(ReadDeviceInformationRequest(unit=1)).information)
print(client.execute(ReportSlaveIdRequest(unit=1)).identifier)
`;

describe("a slave's identity", () => {
  const rig = useRig('cross');

  it('is decoded by pymodbus (case 56)', async () => {
    const link = path.join(emptyFolder(), 'tty');
    const identity = { vendorName: 'Acme', productCode: 'EM-1', revision: '2.0' };
    await rig.start({
      uarts: [{}, {}],
      nodes: { slave: ['slave', { identity, withinMs: 5000 }], tty: ['tty', { port: 'uart1', path: link }] },
    });
    assert.deepEqual(run(['/usr/bin/python3', '-c', ASK, link]).trim().split('\n'), [
      "{0: b'Acme', 1: b'EM-1', 2: b'2.0'}",
      String.raw`b'\x01\xffAcme EM-1 2.0'`,
    ]);
  });
});
