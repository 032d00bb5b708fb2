'use strict';
const { core, lost, memory, perByte, unmarked } = require('../figures');
const { receives } = require('../receive');

const both = (baud, more) => receives({ kind: 'spi', ports: 2, baud, ...more }, { seconds: 1 });
const inRealTime = (most) => ({ ...lost, most, at: 'realTime' });

module.exports = {
  title: 'Other streams, both UARTs receiving',
  order: 20,
  rows: [
    { work: '115200 with even parity', ...both(115200, { parity: 'even' }), figures: [inRealTime(0), core] },
    { work: '460800', ...both(460800), figures: [inRealTime(0), core] },
    { work: '921600', ...both(921600), figures: [inRealTime(0.1), unmarked, core, memory] },
    {
      work: '921600 with RTS/CTS',
      measure: both(921600, { flow: 'rtscts' }).measure,
      priorities: ['ordinary'],
      figures: [{ ...lost, most: 0 }, core],
    },
    {
      work: 'I2C at 400 kHz, 115200',
      board: ['--bus', 'i2c'],
      ...both(115200, { kind: 'i2c' }),
      figures: [inRealTime(0), unmarked],
    },
    {
      work: '115200 with no IRQ line',
      measure: both(115200, { irq: false }).measure,
      priorities: ['ordinary'],
      figures: [{ ...lost, most: 0 }, core],
    },
    {
      work: 'Four chips, eight UARTs at 115200',
      board: ['--chips', '4'],
      measure: both(115200, { ports: 8 }).measure,
      figures: [lost, perByte, memory],
    },
  ],
};
