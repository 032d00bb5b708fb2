'use strict';
// Runs the flow suites on a real bus. By default, those for a chip whose UARTs are wired to each other.
const { spawnSync } = require('node:child_process');
const { parseArgs } = require('node:util');

const USAGE = `npm run test:hardware -- [options] [test files]

Wire TX0 to RX1, TX1 to RX0, RTS0 to CTS1, RTS1 to CTS0, and GPIO n to GPIO n+4.

  --bus spi|i2c     default spi        --bus-number N    --speed HZ
  --chip-select N   --address 0x6C     --clock-hz HZ     --clock-source crystal|external
  --irq-line N      --reset-line N     --gpio-chip LABEL --grep PATTERN`;

const names = ['bus', 'bus-number', 'speed', 'chip-select', 'address', 'clock-hz', 'clock-source'];
names.push('irq-line', 'reset-line', 'gpio-chip', 'grep');
const options = { help: { type: 'boolean' }, ...Object.fromEntries(names.map((name) => [name, { type: 'string' }])) };
const { values, positionals } = parseArgs({ options, allowPositionals: true });

if (values.help) console.log(USAGE);
else {
  const camel = (name) => name.replace(/-(\w)/g, (_, letter) => letter.toUpperCase());
  const settings = Object.fromEntries(Object.entries(values).map(([name, value]) => [camel(name), value]));
  const { bus: kind = 'spi', busNumber, speed, grep, ...chip } = settings;
  const files = positionals.length ? positionals : ['test/hardware'];
  const { status } = spawnSync(
    process.execPath,
    [require.resolve('mocha/bin/mocha.js'), ...files, ...(grep ? ['--grep', grep] : [])],
    {
      stdio: 'inherit',
      env: { ...process.env, MAX3109_TARGET: JSON.stringify({ bus: { kind, busNumber, speed }, chip }) },
    },
  );
  process.exitCode = status ?? 1;
}
