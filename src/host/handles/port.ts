import { Max3109Error, Once } from '../../common';
import type { RawSettings } from '../../settings';
import type { UartSettings } from '../../line/settings';
import type { Calls, Notice, Outgoing, PortConfig, PortStatus, RoleData, Trouble } from '../client';
import { Subscribers, type MessageListener } from './subscribers';
import { errorFrom } from './condition';
import { ControlReader, type PortSettings, settingsOf } from './control';
import { FrameDecoder } from './frame-decoder';
import { ChipResource, type ParentChip } from './resource';
import { readOutgoing, readReplyOptions, withoutEffect } from './outgoing';
import { checkStanding, type Claim, type Follower, type Owner, type Standing } from './claim';
import { Owners } from './owners';
import { PortRecord } from './port-record';
import { Role, type RolePort } from './role';
import type { Answer, PortEvent, RawLine, RawListening } from './types';

/** Bytes, and messages, that may wait to be sent. */
const SEND_LIMIT = 8 * 1024 * 1024;
const MESSAGE_LIMIT = 65_536;

type Events = { event: [PortEvent]; trace: [note: string, bytes?: Buffer]; setting: []; troubles: [] };

/** One UART. Anybody may listen to it; to send takes a claim. */
export class Port extends ChipResource<Events> {
  actualBaud?: number;
  queuedBytes = 0;
  /** Polls that the line had no time for. Those who poll count them. */
  skippedPolls = 0;
  /** Why it does not do its job although it runs, the gravest first. */
  troubles: Trouble[] = [];
  /** Slaves and listeners, for whose sake some claims are refused. */
  readonly followers = new Set<Follower>();
  private queuedMessages = 0;
  private interrupted = false;
  private record: PortRecord;
  private readonly controls = new ControlReader(this.name, (message) => this.warn(message));
  private readonly frames = new FrameDecoder((message) => this.warn(message));
  private readonly subscribers = new Subscribers({
    decode: (frame) => this.frames.next(frame, this.config),
    event: (event) => this.emit('event', { ...event, port: this.name, uart: this.config.uart }),
    trace: (note, bytes) => this.emit('trace', note, bytes),
    listen: (frames, bytes) => this.tell('listen', frames, bytes),
    acknowledge: (cost) => this.tell('acknowledge', cost),
  });
  private readonly requests = new Map<number | undefined, RawSettings>();
  private readonly owners = new Owners((calls, { code, message }) => this.tell('withdraw', calls, { code, message }));
  private readonly roles = new Map<number, Role>();
  private readonly warned = new Once();
  private lastRole = 0;
  private held = false;
  private withheld?: PortStatus;

  constructor(chip: ParentChip, settings: UartSettings) {
    super(chip, chip.bus.path ?? `${chip.name}/uart${settings.uart}`, { line: settings });
    this.record = new PortRecord(settings);
  }

  /** As in force, with what was changed at run time. */
  get config(): PortConfig {
    return this.record.config;
  }

  /** As last reported. */
  get discardedBytes(): number {
    return this.chip.lastReport().uarts[this.config.uart].discardedBytes;
  }

  get id(): number | undefined {
    return this.target;
  }

  /** Gives a way to send. Throws if one of this standing cannot share the port with those who have it. */
  claim(owner: Owner, standing: Standing = 'resident'): Claim {
    const signal = owner === 'port' ? undefined : owner;
    checkStanding(standing, this.followers);
    return {
      write: (message) => this.write(message, signal),
      send: (bytes, holdMs) => this.transmit({ bytes: Buffer.from(bytes), holdMs }, signal),
      request: (message) => this.request(message, signal),
      callModule: (file, request, own = signal) => this.inTurn(() => this.callFor(own, 'callModule', file, request)),
      openRole: <Data extends RoleData>(file: string, settings: Data['settings']) => {
        const role = this.openRole<Data>(file, settings);
        if (signal?.aborted) void role.close();
        else signal?.addEventListener('abort', () => void role.close());
        return role;
      },
      listen: (listener, replies) => this.listen(listener, replies),
    };
  }

  /** Takes what `max3109-control` takes, and gives the settings in force. */
  async control(payload: unknown): Promise<PortSettings> {
    const { chip, record } = this;
    const control = this.controls.read(payload, record.upcoming);
    if (control.shutdown) chip.shutDownBy = this;
    const answer = await record.changing(control, () => this.inTurn(() => this.call('control', control)));
    const { config, actualBaud, cts, state } = answer;
    const settings = settingsOf(config, this.chip.settings.clockOnRts);
    return { port: this.name, ...settings, actualBaud: actualBaud ?? null, cts, shutdown: state === 'shutdown' };
  }

  /** Takes the settings of a deploy, which end all changes by message. Only another line reopens it. */
  update(settings: UartSettings): void {
    this.wanted = { line: settings };
    this.warned.clear();
    this.chip.endShutdown(this);
    if (this.admitted && this.record.keepsLine(settings)) {
      this.taken = this.wanted;
      return this.record.deploy(settings, (config) => this.call('redeploy', config));
    }
    this.record = new PortRecord(settings);
    void this.reopen();
  }

  override reopen(): Promise<void> {
    this.withheld = undefined;
    this.interrupted ||= this.actualBaud !== undefined;
    this.actualBaud = undefined;
    this.troubles = [];
    for (const role of this.roles.values()) role.suspend();
    return super.reopen();
  }

  /** Frames, as the port's settings cut and decode them. */
  onMessage(listener: MessageListener): RawListening {
    return this.subscribers.addMessageListener(listener);
  }

  listen(listener: Parameters<RawLine['listen']>[0], replies = true): RawListening {
    return this.subscribers.addBytesListener(
      (bytes, errors, isReply) => (replies || !isReply) && listener(bytes, errors),
    );
  }

  /** While it is held it keeps all that arrives, for whoever listens afterwards. */
  hold(held: boolean): void {
    this.held = held;
    if (!held && this.admitted) for (const role of this.roles.values()) if (!role.opened) role.replay();
    this.subscribers.hold(held);
  }

  /**
   * Opens a role, and again in each new service with what `state` then gives. During a hold that is put off, so that
   * the role that it replaces has let go first.
   */
  openRole<Data extends RoleData>(
    file: string,
    settings: Data['settings'],
    state: () => Data['state'] | undefined = () => undefined,
  ): Role<Data> {
    const port: RolePort = {
      name: this.name,
      call: (op, ...args) => this.call(op, ...args),
      opened: () => this.follow(this.withheld),
      left: (id) => this.roles.delete(id),
    };
    const role = new Role<Data>(port, ++this.lastRole, file, settings, state);
    this.roles.set(this.lastRole, role);
    if (this.admitted && !this.held) role.replay();
    return role;
  }

  protected leave(target: number): Promise<void> {
    return this.chip.service.call(target, 'closePort');
  }

  replay(): void {
    this.tell('openPort', this.chip.target, this.config, this.interrupted);
    this.subscribers.restart();
    for (const role of this.roles.values()) if (role.opened || !this.held) role.replay();
  }

  override lost(error: Max3109Error): void {
    this.withheld = undefined;
    this.interrupted ||= this.actualBaud !== undefined;
    this.troubles = [];
    super.lost(error);
    for (const role of this.roles.values()) role.lost(error);
  }

  notice(notice: Notice): void {
    switch (notice.type) {
      case 'port':
        if (!this.admitted) return;
        this.record.reported(notice.status.config);
        this.actualBaud = notice.status.actualBaud ?? this.actualBaud;
        this.follow(notice.status);
        return void this.emit('setting');
      case 'troubles':
        if (!this.admitted) return;
        this.troubles = notice.troubles;
        return void this.emit('troubles');
      case 'warning':
        return this.warn(notice.message);
      case 'frame':
        return this.subscribers.add(notice, { request: this.requests.get(notice.call) });
      case 'role-status':
        return this.roles.get(notice.role)?.announced(notice.status);
      case 'role': {
        const role = this.roles.get(notice.role);
        role?.emit('arrived', notice.event);
        return this.subscribers.add(notice, { role });
      }
      case 'bytes':
      case 'event':
      case 'trace':
        return this.subscribers.add(notice);
    }
  }

  /** A serial port can run before the service has loaded its roles. It is not ready until they hear it too. */
  private follow(status: PortStatus | undefined): void {
    const comesUp = status?.state === 'ready' && this.condition.state !== 'ready';
    this.withheld = comesUp && [...this.roles.values()].some(({ opening }) => opening) ? status : undefined;
    if (status && !this.withheld) this.setCondition(status.state, errorFrom(status.error));
  }

  private warnOnce(texts: string[]): void {
    for (const text of texts) if (this.warned.first(text)) this.warn(text);
  }

  private async write(message: RawSettings, signal?: AbortSignal): Promise<void> {
    this.warnOnce(withoutEffect(message, this.config, false));
    const outgoing = readOutgoing(message, this.record.upcoming);
    if (outgoing) await this.transmit(outgoing, signal);
  }

  private async request(message: RawSettings, signal?: AbortSignal): Promise<Answer | undefined> {
    const { upcoming } = this.record;
    this.warnOnce(withoutEffect(message, upcoming, true));
    const options = readReplyOptions(message, upcoming);
    const outgoing = message.payload === undefined ? undefined : readOutgoing(message, upcoming);
    if (!outgoing) return this.write(message, signal).then(() => undefined);
    const { frame, timedOut } = await this.queue(outgoing, () => {
      const id = this.chip.service.nextId;
      // A copy, since the caller may have made its reply of the original before a held frame is delivered.
      const asked = { ...message };
      this.requests.set(id, asked);
      // A call that is refused takes no id, so the entry may be the next one's by then.
      const forget = () => this.requests.get(id) === asked && this.requests.delete(id);
      return this.callFor(signal, 'request', outgoing, options).finally(forget);
    });
    return { ...(frame && this.frames.whole(frame, this.config)), status: timedOut ? 'ERR_TIMEOUT' : 'OK' };
  }

  private callFor<Op extends keyof Calls>(signal: AbortSignal | undefined, op: Op, ...args: Parameters<Calls[Op]>) {
    return this.owners.own(signal, this.chip.service.nextId, () => this.call(op, ...args));
  }

  private transmit(outgoing: Outgoing, signal?: AbortSignal): Promise<void> {
    return this.queue(outgoing, () => this.callFor(signal, 'write', outgoing));
  }

  private async queue<T>({ bytes: { length }, baud }: Outgoing, start: () => Promise<T>): Promise<T> {
    if (this.queuedBytes + length > SEND_LIMIT || this.queuedMessages >= MESSAGE_LIMIT) {
      throw new Max3109Error(
        'QUEUE_FULL',
        `The queue is full, so these ${length} bytes were not sent: ${this.name} has ${this.queuedBytes} bytes in ` +
          `${this.queuedMessages} messages waiting, and takes 8 MiB or ${MESSAGE_LIMIT} messages. ` +
          'Send each message when the last is complete, and check that flow control has not stopped the line.',
      );
    }
    this.queuedBytes += length;
    this.queuedMessages++;
    try {
      return await this.record.changing(baud ? { settings: { baud } } : undefined, () => this.inTurn(start));
    } finally {
      this.queuedBytes -= length;
      this.queuedMessages--;
    }
  }
}
