'use strict';
const assert = require('node:assert/strict');
const path = require('node:path');
const { cli } = require('../cli/run');
const { emptyFolder, run } = require('./tools');

describe('a capture of the monitor', () => {
  /** The fields of each packet, as tshark gives them with no preferences. */
  async function captured(options, typed, fields, advised = false) {
    const folder = emptyFolder();
    const file = path.join(folder, 'line.pcap');
    const { code, stderr } = await cli(`monitor --simulator --baud 9600 --pcap ${file} ${options}`, typed);
    assert.equal(code, 0, stderr);
    const command = ['tshark', '-n', '-r', file, '-T', 'fields', ...fields.flatMap((field) => ['-e', field])];
    if (advised) command.push(.../-o \S+$/m.exec(stderr)[0].split(' '));
    const lines = run(command, { env: { WIRESHARK_CONFIG_DIR: folder } }).split('\n');
    return lines.filter(Boolean).map((line) => line.split('\t'));
  }

  it('is decoded as Modbus RTU with no set-up', async () => {
    const typed = '01 10 00 64 00 02 04 04 D2 16 2E\n01 03 00 64 00 02\n01 03 10 00 00 01\n';
    const fields = ['mbrtu.unit_id', 'modbus.func_code', 'modbus.reference_num', 'modbus.regval_uint16'];
    const more = ['modbus.exception_code', '_ws.malformed', 'frame.time_epoch'];
    const packets = await captured('--uart 0 --send modbus --seconds 1.5', typed, [...fields, ...more]);
    for (const packet of packets) assert.ok(Math.abs(packet.pop() - Date.now() / 1000) < 60);
    assert.deepEqual(packets, [
      ['1', '16', '100', '1234,5678', '', ''],
      ['1', '16', '100', '', '', ''],
      ['1', '3', '100', '', '', ''],
      ['1', '3', '', '1234,5678', '', ''],
      ['1', '3', '4096', '', '', ''],
      ['1', '3', '', '', '2', ''],
    ]);
  });

  it('has the direction of functions 5, 6, 22, 23 and 43 with the option that the command gives', async () => {
    const requests = [
      '05 0000 FF00',
      '06 0064 0007',
      '16 0064 00F2 0025',
      '17 0064 0001 0064 0001 02 0007',
      '2B 0E 01 00',
    ];
    const typed = requests.map((pdu) => `01 ${pdu}\n`).join('');
    const packets = await captured('--uart 0 --send modbus --seconds 2', typed, ['_ws.col.Info'], true);
    assert.deepEqual(
      packets.map(([info]) => /(\w+): Unit: +1, Func: +(\d+)/.exec(info).slice(1).join(' ')),
      [5, 6, 22, 23, 43].flatMap((fc) => [`Query ${fc}`, `Response ${fc}`]),
    );
  });

  it('holds other traffic as data', async () => {
    const packets = await captured('--uart 1 --seconds 2.5', '', ['data.data']);
    const lines = packets.map(([hex]) => `${Buffer.from(hex, 'hex')}`);
    assert.ok(
      lines.some((line) => /^\$GPRMC,.*\*..\r\n$/.test(line)),
      lines.join(''),
    );
  });
});
