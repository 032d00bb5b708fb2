/** The process that owns one bus. Its client starts it with the bus's name, and it ends when the client does. */
import { createRequire } from 'node:module';
import { BEAT_MS, type Command } from '../protocol';
import { Service } from '../service';
import { Unpacker } from '../wire';
import { HardwareRunner } from './hardware-runner';
import { Outbox } from './outbox';
import type { Runner } from './runner';

/** A beat waits this long for a wake-up that is due anyway. */
const BEAT_SLACK_MS = 100;

function runnerFor(name: string): Runner {
  if (!name.startsWith('sim')) return new HardwareRunner();
  // Loaded only here, so that a real bus pays neither the time nor the memory.
  const { SimulationRunner } = createRequire(__filename)('./simulation-runner') as typeof import('./simulation-runner');
  return new SimulationRunner();
}

const runner = runnerFor(process.argv[2]);
const outbox = new Outbox();
const service = new Service(runner.platform, outbox.post);
let beatAt = 0;
/** Commands have come since the last step. */
let commanded = false;
let timer: NodeJS.Timeout | undefined;

/** Does what is due, and sends what came of it. Returns whether it sent anything. */
function serve(): boolean {
  runner.work(service);
  const due = performance.now() >= beatAt;
  if (due) beatAt = performance.now() + BEAT_MS;
  if (due && !outbox.blocked) service.postReports();
  return outbox.flush(due);
}

function work(): void {
  timer = undefined;
  commanded = false;
  // A send reports back only in the next turn of the event loop, and until then the channel looks blocked.
  if (serve()) setImmediate(wait);
  else wait();
}

function wait(): void {
  const ms = commanded
    ? 0
    : runner.wait(service, Math.max(0, beatAt + BEAT_SLACK_MS - performance.now()), outbox.blocked);
  if (ms > 0) timer = setTimeout(work, ms);
  else setImmediate(work);
}

const unpacker = new Unpacker<Command>();
process.on('message', (message) => {
  // Many batches can come in one turn of the event loop, and neither the FIFOs nor the beat can wait for them all.
  serve();
  for (const command of unpacker.take(message)) service.handle(command);
  commanded = true;
  if (!timer) return;
  clearTimeout(timer);
  work();
});
process.on('disconnect', () => {
  service.abandon();
  process.exit();
});
// Ctrl-C reaches the whole process group. The client closes the ports in order, and then the channel.
process.on('SIGINT', () => undefined);
work();
