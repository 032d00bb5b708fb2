'use strict';
const { UnitCounts } = require('../../dist/src/monitor');
const { Transcriber } = require('../../dist/src/monitor/transcriber');
const { rtuLine } = require('../modbus/master/rtu-line');
const { show } = require('../modbus/wire');

/** A line in virtual time, whose tap is emptied every 50 ms as a monitor does it. */
function watched(uart, rules, options) {
  const line = rtuLine(uart, rules, options);
  const { world, port } = line;
  const { config } = world.notices.findLast(([, { type }]) => type === 'port')[1].status;
  const [rows, counts] = [[], new UnitCounts()];
  const listener = { row: (row) => rows.push(row), count: (more) => counts.add(more) };
  const transcriber = new Transcriber('line', () => config, listener);
  world.tell(port, 'openRole', 1, require.resolve('../../dist/src/monitor/service'), null);
  function watch(ms) {
    for (; ms > 0; ms -= 50) {
      world.run(50);
      for (let more = true; more;) {
        const batch = world.call(port, 'callRole', 1, 'take').answers[0].value;
        transcriber.take({ ...batch, epochMs: batch.now });
        more = batch.more;
      }
    }
  }
  const brief = () =>
    rows.map(({ direction = '--', hex, errors }) => [direction, show(Buffer.from(hex, 'hex')), ...errors].join(' '));
  return { ...line, rows, counts, watch, brief, far: (tokens) => world.chip.send(0, tokens) };
}

module.exports = { watched };
