'use strict';
const assert = require('node:assert/strict');
const { parseMap } = require('../../../dist/src/modbus/map');
const { planWrites } = require('../../../dist/src/modbus/map/writes');
const { asked, assertSkipped, imported, importMap, lines, noted } = require('./import');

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
      { name: 'Pump', address: 61, labels: { 0: 'off', 2: 'on' }, writable: true, read: false },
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
  });

  const names = ({ fields }) => fields.map(({ name }) => name);
  const entity = (section, keys) => imported(`${section}:\n  - {name: x, address: 7, ${keys}}`, {});

  it('takes a device for a hub and a unit, and no slave for unit 1', () => {
    const file = lines(
      'modbus:',
      '  - name: roof',
      '    sensors:',
      '      - {name: A, address: 1, slave: 1}',
      '      - {name: B, address: 2}',
      '      - {name: C, address: 3, device_address: 7}',
      '  - name: cellar',
      '    sensors:',
      '      - {name: D, address: 1, slave: 1}',
      '      - {name: E, address: 1, slave: 9}',
    );
    assertSkipped(imported(file, {}), { 6: /for unit "7"/, 9: /for hub "cellar"/, 10: /for hub "cellar"/ });
    const choices = [{}, { unitid: 7 }, { hub: 'cellar' }, { unitid: 9 }];
    assert.deepEqual(
      choices.map((options) => names(imported(file, options))),
      [['A', 'B'], ['C'], ['D'], ['E']],
    );
    assert.deepEqual(names(imported('sensors: \n- {name: A, address: 1, slave: 7}\n- {name: B, address: 2}', {})), [
      'A',
    ]);
  });

  it('reads a switch only as its verify says', () => {
    const command = { name: 'x', address: 7, labels: { 0: 'off', 1: 'on' }, writable: true };
    assert.deepEqual(entity('switches', 'slave: 1').fields, [{ ...command, read: false }]);
    for (const verify of ['verify: ', 'verify: {address: 0x07, delay: 1}'])
      assert.deepEqual(entity('switches', verify).fields, [command]);
    assert.deepEqual(entity('lights', 'verify: {input_type: input, address: 9, state_on: [2, 3]}').fields, [
      { ...command, read: false },
      { name: 'x state', table: 'input', address: 9, labels: { 0: 'off', 2: 'on', 3: 'on' } },
    ]);
    assert.deepEqual(entity('switches', 'write_type: coil, command_on: 0, command_off: 1').fields, [
      { ...command, table: 'coil', labels: { 0: 'on', 1: 'off' }, read: false },
    ]);
    noted(entity('switches', 'write_type: holdings'), /function code 16/);
    noted(entity('switches', 'write_type: coils'), /function code 15/);
  });

  it('takes nan_value for a number of either sign, not for bits', () => {
    const invalid = (type, value) => entity('sensors', `data_type: ${type}, nan_value: ${value}`).fields[0].invalid;
    // 9999 is 1.2205810546875 × 2^13.
    assert.deepEqual(invalid('float32', 9999), ['0x461C3C00', '0xC61C3C00', 'NaN']);
    assert.deepEqual(invalid('int16', 9999), ['0x270F', '0xD8F1']);
    assert.deepEqual(invalid('int16', '0x8000'), ['0x8000']);
    assert.deepEqual(invalid('uint16', 9999), ['0x270F']);
    assert.equal(invalid('int16', '0xFFFF'), undefined);
    noted(entity('sensors', 'nan_value: 0xFFFF'), /never meets it/);
  });

  it('tells binary sensors in a bare list by their keys, and otherwise asks', () => {
    const coils = [
      { name: 'A', table: 'coil', address: 1 },
      { name: 'B', table: 'coil', address: 2 },
    ];
    const list = (more) => lines('- name: A', '  address: 1', '- name: B', '  address: 2', more);
    assert.deepEqual(imported(list('  input_type: coil'), {}).fields, coils);
    assert.equal(imported(list('  device_class: door'), {}).fields[0].table, 'coil');
    assert.equal(imported(list('  scale: 2'), {}).fields[0].dataType, 'int16');
    assert.equal(asked(list('  device_class: power'), {}), 'entities');
    assert.deepEqual(imported(list(''), { entities: 'binary_sensors' }).fields, coils);
  });

  it('takes the scan_interval for the period', () => {
    assert.equal(entity('sensors', 'scan_interval: 5').fields[0].pollMs, 5000);
  });

  it('notes each key that it does not keep', () => {
    const map = entity('sensors', 'precision: 1, scan_interval: 0, max_value: 9');
    for (const key of [/precision/, /scan_interval/, /max_value/]) assert.deepEqual(noted(map, key), [2]);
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
    assert.match(skipped[1].reason, /how often "module" repeats.*Give the count/);
  });

  const places = (group, count) =>
    imported(JSON.stringify({ group }), { base: 0, count }).fields.map(({ name, address }) => `${name}@${address}`);

  it('repeats a group as often as it is told, also within another', () => {
    const inner = { name: 'Pt', count: 'NPt', points: [point('V', 'uint32', 2)] };
    const curves = { name: 'Crv', count: 'NCrv', points: [point('On', 'uint16', 1)], groups: [inner] };
    const group = {
      points: [point('ID', 'uint16', 1)],
      groups: [curves, { name: 'end', points: [point('X', 'uint16', 1)] }],
    };
    assert.deepEqual(places(group, 1), ['ID@0', 'Crv1_On@1', 'Crv1_Pt1_V@2', 'end_X@4']);
    assert.deepEqual(places(group, 'NCrv=2, NPt=0'), ['ID@0', 'Crv1_On@1', 'Crv2_On@2', 'end_X@3']);
    assert.deepEqual(places(group, 'NCrv=2'), ['ID@0', 'Crv1_On@1']);
    assert.match(importMap(model, { base: 0, count: 'many' }).problem.message, /^count is "many"/);
    noted(imported(model, { base: 0, count: 'modul=2' }), /no count named "modul"/);
  });

  it('gives a flag for each named bit, which is null while the whole is not implemented', () => {
    const symbols = [{ name: 'HOT', value: 17 }];
    const { fields } = imported(JSON.stringify({ group: { points: [point('Evt', 'bitfield32', 2, { symbols })] } }), {
      base: 5,
    });
    const whole = { name: 'Evt', address: 5, dataType: 'uint32', invalid: ['0xFFFFFFFF'] };
    assert.deepEqual(fields, [whole, { ...whole, name: 'Evt_HOT', bits: '17' }]);
  });

  it('has the points of a sync group written in one request, in a map that joins no others', () => {
    const settable = (name) => point(name, 'uint16', 1, { access: 'RW' });
    const group = {
      points: [settable('Ena')],
      groups: [{ name: 'PF', type: 'sync', points: ['Val', 'Ext'].map(settable) }],
    };
    const map = parseMap(importMap(JSON.stringify({ group }), { base: 10 }).map).value;
    const writes = planWrites(map, { Ena: 1, PF_Val: 95, PF_Ext: 1 }, { wordsOf: () => undefined });
    assert.deepEqual(
      writes.map(({ address, quantity }) => [address, quantity]),
      [
        [10, 1],
        [11, 2],
      ],
    );
  });
});
