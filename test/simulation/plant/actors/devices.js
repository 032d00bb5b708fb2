'use strict';
// Judges the Modbus devices of a line, whoever has asked them.
const { Devices } = require('../devices');

module.exports = {
  on: 'ours',
  chance: 1,
  join(plant, line) {
    const devices = Devices.on(plant, line);
    return { values: () => devices.assertValues() };
  },
};
