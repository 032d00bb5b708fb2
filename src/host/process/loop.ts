import { createRequire } from 'node:module';
import { BEAT_MS, type Command } from '../protocol';
import { Service } from '../service/service';
import { Unpacker } from '../wire';
import { Outbox } from './outbox';
import type { Runner } from './runner';

/** A beat waits this long for a wake-up that is due anyway. */
const BEAT_SLACK_MS = 100;

const load = createRequire(__filename);

/** A text on the channel names a module that a later command needs. */
function preload(name: string): void {
  try {
    load(name);
  } catch {
    // That command reports it.
  }
}

/** Runs a service for the parent process, until its channel closes. */
export function serveWith(runner: Runner): void {
  const outbox = new Outbox();
  const unpacker = new Unpacker<Command>();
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
    wait(serve());
  }

  function wait(sent = false): void {
    // A turn of the event loop costs as much as a poll of the chip, so it is taken only when it has something to do.
    for (; !sent; sent = serve()) {
      const longestMs = Math.max(0, beatAt + BEAT_SLACK_MS - performance.now());
      const ms = commanded || outbox.behind ? 0 : runner.wait(service, longestMs, outbox.blocked);
      if (ms === undefined) continue;
      if (ms > 0) timer = setTimeout(work, ms);
      else setImmediate(work);
      return;
    }
    // A send reports back only in the next turn of the event loop, and until then the channel looks blocked.
    setImmediate(wait);
  }

  process.on('message', (message) => {
    // Many batches can come in one turn of the event loop, and neither the FIFOs nor the beat can wait for them all.
    if (commanded) serve();
    if (typeof message === 'string') preload(message);
    else for (const command of unpacker.take(message)) service.handle(command);
    commanded = true;
    if (!timer) return;
    clearTimeout(timer);
    work();
  });
  process.on('disconnect', () => {
    service.abandon();
    process.exit();
  });
  // A service manager may end this process along with the client, in the middle of a message.
  for (const signal of ['SIGTERM', 'SIGHUP']) {
    process.once(signal, () => {
      service.abandon();
      process.kill(process.pid, signal);
    });
  }
  // Ctrl-C may reach this process too. The client closes the ports in order, and then the channel.
  process.on('SIGINT', () => undefined);
  work();
}
