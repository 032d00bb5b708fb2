/** The process that owns one bus. Its client starts it with the bus's name, and it ends when the client does. */
import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';

// Loaded late: after the flags are set, and so that a real bus pays neither time nor memory for the simulator.
const load = createRequire(__filename);

function makeRunner(name: string) {
  if (name.startsWith('sim'))
    return new (load('./simulation-runner') as typeof import('./simulation-runner')).SimulationRunner();
  // Compiling on first use, and optimising later, each stop the loop for longer than a fast line's FIFO lasts.
  // Plain machine code from the start is fast enough, since the time goes into system calls.
  for (const flag of ['--no-opt', '--no-maglev', '--always-sparkplug', '--no-lazy']) setFlagsFromString(flag);
  return new (load('./hardware-runner') as typeof import('./hardware-runner')).HardwareRunner();
}

const runner = makeRunner(process.argv[2]);
(load('./loop') as typeof import('./loop')).serveWith(runner);
