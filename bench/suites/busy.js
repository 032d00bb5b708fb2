'use strict';
const { core, lost, memory, perByte, unmarked } = require('../figures');
const { receives } = require('../receive');

const under = (load) => receives({ kind: 'spi', ports: 2, baud: 115200 }, { seconds: 2, ...load });
const calls = { key: 'callsPerKib', unit: 'bus calls per KiB', most: 52 };
const falseMarks = { key: 'doubled', unit: 'messages wrongly marked `doubled`', most: 0 };

module.exports = {
  title: 'Both UARTs receiving at 115200 on SPI',
  order: 10,
  rows: [
    {
      work: 'Nothing else to do',
      ...under({}),
      figures: [{ ...lost, most: 0 }, calls, { ...core, most: 15 }, perByte, memory, falseMarks],
    },
    {
      work: 'Node-RED busy for 40 ms in every 50',
      ...under({ busy: true }),
      figures: [{ ...lost, most: 0 }, calls, { ...core, most: 15 }],
    },
    {
      work: 'The same beside two processes that spin',
      ...under({ busy: true, spinners: 2 }),
      figures: [{ ...lost, most: 0.05 }, unmarked, falseMarks],
    },
    {
      work: 'The same without the short slice',
      measure: under({ busy: true, spinners: 2, slice: false }).measure,
      priorities: ['ordinary'],
      figures: [lost, unmarked],
    },
  ],
};
