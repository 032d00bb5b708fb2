import { type ChildProcess, fork } from 'node:child_process';
import { join } from 'node:path';
import { type Addressed, BEAT_MS, type Command } from '../protocol';
import { BATCH_COMMANDS, packCommands, Unpacker } from '../wire';
import { serviceEnvironment } from './environment';
import { modulesOf } from './modules';

/** Beats that may be missed: by a running service, and by one that is starting on a small, busy host. */
const HUNG_BEATS = 4;
const STARTING_BEATS = 60;
/** A small young generation keeps both the pauses and the memory low. */
const NODE_FLAGS = ['--max-semi-space-size=1', '--single-threaded-gc'];

export interface ProcessListener {
  notices(batch: Addressed[]): void;
  /** Once, when it has gone, for whatever reason. */
  ended(cause: string): void;
}

/** One run of the service process, watched for signs of life. */
export class ServiceProcess {
  private readonly child?: ChildProcess;
  private readonly watchdog = setInterval(() => this.watch(), BEAT_MS);
  private beatsLeft = STARTING_BEATS;
  private batch: Command[] = [];
  private readonly modules = new Set<string>();
  private stderr = '';
  private cause?: string;
  private over = false;

  constructor(
    name: string,
    private readonly listener: ProcessListener,
  ) {
    try {
      this.child = fork(join(__dirname, '../process/main.js'), [name], {
        // With a session of its own, Linux may give it a share of the processor apart from Node-RED's.
        detached: process.platform === 'linux',
        env: serviceEnvironment(),
        execArgv: NODE_FLAGS,
        stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      });
    } catch (error) {
      setImmediate(() => this.end(`could not start (${String(error)})`));
      return;
    }
    this.child.stderr?.on('data', (text: Buffer) => (this.stderr = (this.stderr + text.toString()).slice(-4000)));
    const unpacker = new Unpacker<Addressed>();
    this.child.on('message', (message) => {
      this.beatsLeft = HUNG_BEATS;
      if (!this.over) listener.notices(unpacker.take(message));
    });
    this.child.on('error', (error) => {
      if (this.pid === undefined) this.end(`could not start (${error.message})`);
    });
    this.child.on('close', (code, signal) => this.end(this.cause ?? this.describeExit(code, signal)));
    // After we have closed the channel there is no 'close' event.
    this.child.on('exit', () => this.cause && this.end(this.cause));
  }

  get pid(): number | undefined {
    return this.child?.pid;
  }

  send(command: Command): void {
    // Later in the same turn, so that what a deploy opens arrives together.
    if (!this.batch.length) process.nextTick(() => this.flush());
    if (command.op === 'openRole') this.load(command.args[1]);
    if (command.op === 'callModule') this.load(command.args[0]);
    this.batch.push(command);
    if (this.batch.length >= BATCH_COMMANDS) this.flush();
  }

  /** It exits by itself, or the watchdog ends it. */
  stop(): void {
    this.cause = 'was stopped';
    this.flush();
    if (this.child?.connected) this.child.disconnect();
  }

  private flush(): void {
    const { batch } = this;
    this.batch = [];
    for (const message of packCommands(batch)) this.post(message);
  }

  private load(file: string): void {
    try {
      for (const name of modulesOf(file, this.modules)) this.post(name);
    } catch {
      // The package is being upgraded or removed. The command that needs the file says so.
    }
  }

  private post(message: object | string): void {
    // If this fails the process has gone, and `ended` follows.
    if (this.child?.connected) this.child.send(message, () => undefined);
  }

  /** It counts its own ticks, not the time, so a stall of this process is not held against the service. */
  private watch(): void {
    if (--this.beatsLeft > 0) return;
    this.cause ??= 'hung';
    this.child?.kill('SIGKILL');
  }

  private describeExit(code: number | null, signal: string | null): string {
    const complaint = /^\w*Error\b.*$/m.exec(this.stderr)?.[0];
    return (signal ? `was killed by ${signal}` : `exited with code ${code}`) + (complaint ? ` (${complaint})` : '');
  }

  private end(cause: string): void {
    if (this.over) return;
    this.over = true;
    clearInterval(this.watchdog);
    this.child?.stderr?.destroy();
    this.listener.ended(cause);
  }
}
