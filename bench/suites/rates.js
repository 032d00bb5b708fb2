'use strict';
const { receiver } = require('../receive');

const RATES = [2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600, 1_382_400, 1_843_200, 2_764_800];

/** Whether the median run loses nothing. It stops as soon as that is decided. */
async function isWhole(context, line) {
  const run = await receiver(context, line, { seconds: 1 });
  const most = (context.runs >> 1) + 1;
  let [whole, lossy] = [0, 0];
  while (whole < most && lossy <= context.runs - most) {
    if ((await run()).lostPercent > 0) lossy++;
    else whole++;
  }
  return whole >= most;
}

/** Walks up or down from the column's rate in `from`, which only saves time, to the edge. Gives 0 if no rate is whole. */
function highestRate(line, from) {
  async function measure(context) {
    const wholeAt = async (i) => i in RATES && isWhole(context, { ...line, baud: RATES[i] });
    let at = RATES.indexOf(from[context.column]);
    if (await wholeAt(at)) while (await wholeAt(at + 1)) at++;
    else while (--at >= 0 && !(await wholeAt(at)));
    return [{ baud: RATES[at] ?? 0 }];
  }
  return { measure, linux: measure, figures: [{ key: 'baud', unit: 'baud' }] };
}

const near = (ordinary, realTime, linux) => ({ ordinary, realTime, linux });

module.exports = {
  title: 'The highest rate received whole',
  order: 30,
  rows: [
    {
      work: 'SPI at 10 MHz, one UART',
      ...highestRate({ kind: 'spi', ports: 1 }, near(921600, 1_382_400, 1_843_200)),
      figures: [{ key: 'baud', unit: 'baud', least: 921600, at: 'realTime' }],
    },
    { work: 'SPI at 10 MHz, both', ...highestRate({ kind: 'spi', ports: 2 }, near(460800, 921600, 115200)) },
    {
      work: 'SPI at 1 MHz, both',
      ...highestRate({ kind: 'spi', speed: 1_000_000, ports: 2 }, near(230400, 230400, 38400)),
    },
    {
      work: 'I2C at 400 kHz, both',
      board: ['--bus', 'i2c'],
      ...highestRate({ kind: 'i2c', ports: 2 }, near(115200, 115200, 9600)),
    },
    {
      work: 'I2C at 100 kHz, both',
      board: ['--bus', 'i2c', '--i2c-hz', '100000'],
      ...highestRate({ kind: 'i2c', ports: 2 }, near(19200, 19200, 4800)),
    },
  ],
};
