'use strict';
const assert = require('node:assert/strict');
const { assertSkipped, imported, importMap } = require('./import');

describe("importing Home Assistant's YAML", () => {
  it('takes a whole configuration, with its defaults, anchors and merges', () => {
    const map = imported(
      `template:
  - sensors: [{name: other}]
modbus:
  - name: hub
    sensors:
      - &first
        name: Energy
        address: 0x10
        input_type: input
        data_type: uint32
        swap: word
        scale: 0.1
        nan_value: 0xFFFFFFFF
        unit_of_measurement: kWh
        device_class: energy
      - {<<: *first, name: Export, address: 18}
      - {name: Cell, address: 30, virtual_count: 1}
      - {name: Serial, address: 40, data_type: string, count: 4}
      - {name: Odd, address: 50, data_type: custom, structure: '>2h'}
    binary_sensors:
      - {name: Door, address: 1}
      - {name: Alarm, address: 60, input_type: holding}
    switches:
      - {name: Pump, address: 61, command_on: 2}
    climates:
      - {name: Room, address: 70}
    covers: !include covers.yaml
`,
      {},
    );
    const energy = {
      table: 'input',
      dataType: 'uint32',
      byteOrder: 'CDAB',
      scale: 0.1,
      unit: 'kWh',
      invalid: ['0xFFFFFFFF'],
      deviceClass: 'energy',
    };
    assert.deepEqual(map.fields, [
      { name: 'Energy', address: 16, ...energy },
      { name: 'Export', address: 18, ...energy },
      { name: 'Cell', address: 30, dataType: 'int16' },
      { name: 'Cell 1', address: 31, dataType: 'int16' },
      { name: 'Serial', address: 40, dataType: 'string', quantity: 4, trim: true },
      { name: 'Door', table: 'coil', address: 1 },
      { name: 'Alarm', address: 60, bits: '0' },
      { name: 'Pump', address: 61, labels: { 0: 'off', 2: 'on' }, writable: true },
    ]);
    assertSkipped(map, { 19: /"custom"/, 26: /climates/, 27: /covers.yaml/ });
  });

  it('takes an indented fragment, and skips only what depends on another file or is not its own', () => {
    const map = imported(
      `    # Part of a list
    - name: A
      slave: !secret unit
      address: 1 # register 2
      scan_interval: *slow
    - name: B
      address: 2
      scale: *tenths
    - name: C
      address: 3
      value_type: U_DWORD
    - name: D
      address: 4
      address: 5
`,
      {},
    );
    assert.deepEqual(map.fields, [{ name: 'A', address: 1, dataType: 'int16' }]);
    assertSkipped(map, { 6: /"\*tenths"/, 9: /"value_type"/, 12: /"address" twice/ });
  });

  it('refuses YAML that expands beyond 5 MiB, and names the line of a syntax error', () => {
    const levels = Array.from({ length: 30 }, (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`);
    assert.match(importMap(['a0: &a0 [x]', ...levels].join('\n')).problem.message, /aliases written out.*5 MiB/);
    assert.match(importMap('- name: a\n  address: 1\n\tscale: 2').problem.message, /Line 3/);
    assert.equal(importMap(`{"a":${'['.repeat(20_000)}`).problem.code, 'INVALID');
  });
});

describe('importing a SunSpec model', () => {
  const point = (name, type, size, more) => ({ name, type, size, ...more });
  const points = [
    point('ID', 'uint16', 1),
    point('Sum', 'acc32', 2, { sf: 'Sum_SF', units: 'Wh' }),
    point('Sum_SF', 'sunssf', 1),
    point('Pad', 'pad', 1),
    point('Mode', 'enum16', 1, { access: 'RW', symbols: [{ name: 'OFF', value: 1 }] }),
  ];
  const groups = [
    { name: 'leg', count: 2, points: [point('W', 'int16', 1, { sf: 'Sum_SF' })] },
    { name: 'module', count: 0, points: [point('V', 'uint16', 1)] },
  ];
  const model = JSON.stringify({ group: { name: 'test', points, groups } }, null, 1);

  it('asks where it starts', () => assert.equal(importMap(model).problem.setting, 'base'));

  it('adds up the sizes, and knows the patterns for "not implemented"', () => {
    const { fields, skipped } = imported(model, { base: 40071, numbering: 'one' });
    const signed = { dataType: 'int16', invalid: ['0x8000'] };
    assert.deepEqual(fields, [
      { name: 'ID', address: 40070, invalid: ['0xFFFF'] },
      {
        name: 'Sum',
        address: 40071,
        dataType: 'uint32',
        scaleBy: 'Sum_SF',
        unit: 'Wh',
        invalid: ['0x0000'],
        stateClass: 'total_increasing',
      },
      { name: 'Sum_SF', address: 40073, ...signed },
      { name: 'Mode', address: 40075, labels: { 1: 'OFF' }, invalid: ['0xFFFF'], writable: true },
      { name: 'leg1_W', address: 40076, ...signed, scaleBy: 'Sum_SF' },
      { name: 'leg2_W', address: 40077, ...signed, scaleBy: 'Sum_SF' },
    ]);
    assert.deepEqual(
      skipped.map(({ line }) => model.split('\n')[line].trim()),
      ['"name": "Pad",', '"name": "V",'],
    );
  });
});
