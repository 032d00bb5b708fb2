'use strict';
// Every port's far end sends without a pause: to these nodes, or to Linux's driver.
const { delay, until } = require('../test/support/until');
const { receiving } = require('./flows');
const { runDriver } = require('./linux');
const { BUSY_NODES, besideSpinners, takeSliceFrom } = require('./loads');
const { cpuMs, residentMb } = require('./process-stats');

/** The bytes are queued behind a gap, so that the commands themselves are over before the first. */
const LEAD_MS = 50;

const wordsIn = (seconds, { baud, parity }) => Math.round((seconds * baud) / (parity ? 11 : 10));
const loadOf = ({ busy }) => (busy ? BUSY_NODES : []);

function figuresOf({ total, bytes, calls, cpu, ms }) {
  return {
    lostPercent: (100 * (total - bytes)) / total,
    callsPerKib: (calls * 1024) / total,
    cpuPercent: (100 * cpu) / ms,
    cpuMicrosPerByte: (1000 * cpu) / total,
  };
}

/** Sets the nodes up, and gives a function that makes one run. */
async function ours({ red, board, start }, line, { seconds, slice = true, ...load }) {
  const pid = await start([...receiving(line), ...loadOf(load)]);
  if (!slice) takeSliceFrom(pid);
  const ports = [...Array(line.ports).keys()];
  const count = wordsIn(seconds, line);
  const counts = async () => {
    red.forget();
    for (const port of ports) await red.inject(`count${port}`, { topic: 'report' });
    return (await red.received('counts', ports.length)).map(({ payload }) => payload);
  };
  return async () => {
    const before = { calls: (await board.run('state')).bus.calls, cpu: cpuMs(pid), at: performance.now() };
    for (const port of ports) await board.run('send', port, `gap=${1000 * LEAD_MS}`, `count=${count}`);
    await delay(1000 * seconds + LEAD_MS + 10);
    let state;
    const allRead = async () => (state = await board.run('state')).ports.every((at) => !at.farQueued && !at.rxLevel);
    await until(allRead, 'the lines to fall quiet', 60_000);
    const cpu = cpuMs(pid) - before.cpu;
    // With flow control the far end may have been held up.
    const ms = line.flow ? performance.now() - before.at - LEAD_MS : 1000 * seconds;
    // The service answers in order, so all that it has read has then reached Node-RED.
    await red.report('chip');
    const seen = await counts();
    const sum = (key) => seen.reduce((all, each) => all + each[key], 0);
    const calls = state.bus.calls - before.calls;
    return {
      ...figuresOf({ total: count * ports.length, bytes: sum('bytes'), calls, cpu, ms }),
      silentGaps: sum('silentGaps'),
      doubled: sum('doubled'),
      residentMb: residentMb(pid),
    };
  };
}

async function linux({ board, start }, line, { seconds, ...load }) {
  await start(loadOf(load));
  const count = wordsIn(seconds, line);
  return async () => {
    const before = (await board.run('state')).bus.calls;
    const report = await runDriver('rx', line, count);
    const [calls, cpu] = [report.board.bus.calls - before, 1000 * report.cpuSeconds];
    return figuresOf({ total: count * line.ports, bytes: report.got, calls, cpu, ms: 1000 * report.seconds });
  };
}

/** A function that makes one run with the column's driver. */
const receiver = (context, line, conditions) => (context.column === 'linux' ? linux : ours)(context, line, conditions);

/**
 * A row's `measure` and `linux`. `conditions` has the `seconds` of a run, and may have `busy` for a busy Node-RED,
 * a number of `spinners`, and `slice: false`.
 */
function receives(line, conditions) {
  async function measure(context) {
    const run = await receiver(context, line, conditions);
    return besideSpinners(conditions.spinners ?? 0, () => context.repeat(run));
  }
  return { measure, linux: measure };
}

module.exports = { receiver, receives };
