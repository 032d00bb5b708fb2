'use strict';
const assert = require('node:assert/strict');
const { assertSkipped, imported, noted } = require('./import');

const item = (keys) => `  - {platform: modbus_controller, name: x, address: 7, ${keys}}`;
const entity = (section, keys) => imported(`${section}:\n${item(keys)}`, {});

function gives(section, keys, expected) {
  const { fields, skipped } = entity(section, keys);
  if (expected instanceof RegExp) assert.match(skipped[0].reason, expected);
  else assert.deepEqual(fields, [{ name: 'x', address: 7, ...expected }], keys);
}

describe("importing ESPHome's YAML", () => {
  it("takes one controller's entities from a whole configuration", () => {
    const file = `substitutions: {room: Attic, at: '0x10'}
esphome: {name: test}
wifi: {password: !secret wifi}
modbus: [{id: bus}]
modbus_controller:
  - {id: meter, address: 0x01, modbus_id: bus}
  - {id: pump, address: 2, modbus_id: bus}
sensor:
  - platform: uptime
    name: Up
  - platform: modbus_controller
    modbus_controller_id: meter
    name: \${room} power
    register_type: read
    address: $at
    value_type: S_DWORD_R
    unit_of_measurement: W
    icon: mdi:flash
    lambda: !lambda |-
      // Tenths
      return x * 0.1f;
    filters:
      - offset: -4
      - multiply: 2
      - throttle: 5s
  - {platform: modbus_controller, modbus_controller_id: pump, id: speed, address: 1}
switch: !include switches.yaml
`;
    const map = imported(file, {});
    const power = {
      table: 'input',
      address: 16,
      dataType: 'int32',
      byteOrder: 'CDAB',
      scale: 0.2,
      offset: -8,
      unit: 'W',
    };
    assert.deepEqual([map.format, map.fields], ['esphome', [{ name: 'Attic power', ...power }]]);
    assertSkipped(map, { 26: /for unit "2"/, 27: /other files/ });
    assert.deepEqual(
      [/another platform/, /icon/, /throttle/].map((pattern) => noted(map, pattern)),
      [[9], [11], [11]],
    );
    assert.deepEqual(imported(file, { unitid: 2 }).fields, [{ name: 'speed', address: 1 }]);
  });

  it('follows types, masks and offsets', () => {
    gives('sensor', 'value_type: FP32_R', { dataType: 'float32', byteOrder: 'CDAB' });
    gives('sensor', 'value_type: U_QWORD, bitmask: 0xFF', { dataType: 'uint64' });
    gives('sensor', 'value_type: S_WORD, bitmask: 0xFF00', { bits: '8-15' });
    gives('sensor', 'bitmask: 4', { bits: '2-2' });
    gives('sensor', 'bitmask: 5', /not one run/);
    gives('sensor', 'offset: 4, register_count: 3', { address: 9 });
    gives('sensor', 'offset: 1', /middle of a register/);
    gives('sensor', 'response_size: 4', /response_size/);
    gives('sensor', 'custom_command: [1, 2]', /command of its own/);
    gives('binary_sensor', 'register_type: discrete_input, offset: 3', { table: 'discrete', address: 10 });
    gives('binary_sensor', 'bitmask: 0x80', { bits: '7' });
    gives('text_sensor', 'response_size: 6', { dataType: 'string', quantity: 3, trim: true });
    gives('text_sensor', 'response_size: 4, raw_encode: HEXBYTES', { dataType: 'uint32' });
  });

  it('makes writable only what is written as it is read', () => {
    gives('number', 'multiply: 10, min_value: 0, max_value: 60', { scale: 0.1, writable: true, min: 0, max: 60 });
    const tenths = 'lambda: "return x / 10.0;"';
    gives('number', `${tenths}, write_lambda: "return x * 10;"`, { scale: 0.1, writable: true });
    gives('number', tenths, { scale: 0.1 });
    gives('number', 'write_lambda: "payload.push_back(1); return x;"', {});
    gives('select', 'optionsmap: {"Off": 0, Eco: 0x10}', { labels: { 0: 'Off', 16: 'Eco' }, writable: true });
    gives('switch', 'register_type: coil', { table: 'coil', writable: true });
    gives('switch', 'register_type: holding', { labels: { 0: 'off', 65535: 'on' }, writable: true });
    gives('output', 'multiply: 100', { scale: 0.01, writable: true, read: false });
    noted(entity('switch', 'bitmask: 1, use_write_multiple: true'), /function code 15 or 16/);
  });

  it('runs no lambda, and skips what one would change', () => {
    for (const code of ['globalThis.ran = 1; return x;', 'return x > 9 ? NAN : x;', 'return data[0];'])
      gives('sensor', `lambda: "${code}"`, /never run/);
    gives('sensor', 'filters: [calibrate_linear: [0 -> 1]]', /calibrate_linear/);
    gives('binary_sensor', 'filters: [invert: ]', /invert/);
    gives('text_sensor', 'lambda: "return x;"', /never run/);
    assert.equal(globalThis.ran, undefined);
  });

  it('takes a bare list where the keys show the kind', () => {
    const map = imported([item('value_type: S_WORD'), item('bitmask: 1')].join('\n'), {});
    assert.deepEqual(map.fields, [{ name: 'x', address: 7, dataType: 'int16' }]);
    assertSkipped(map, { 2: /kind is not clear/ });
  });
});
