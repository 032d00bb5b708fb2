import { Max3109Error } from '../../common';
import { Exception, EXCEPTION_BIT, exceptionPdu, isRead, requestLength } from '../pdu';
import { prepare, type RtuLine, transact } from '../master';
import type { ForwardingSettings } from './forwarding-settings';
import type { Tally } from '../../tcp/tally';
import { guardWrite } from './write-guard';

const EXCEPTION_FOR: Partial<Record<string, number>> = {
  TIMEOUT: Exception.GATEWAY_TARGET_FAILED_TO_RESPOND,
  DEAD: Exception.GATEWAY_TARGET_FAILED_TO_RESPOND,
  UNCERTAIN: Exception.GATEWAY_TARGET_FAILED_TO_RESPOND,
  CRC: Exception.GATEWAY_TARGET_FAILED_TO_RESPOND,
  BUSY: Exception.SERVER_DEVICE_BUSY,
};

const UNIT_ZERO =
  'A client asked for unit 0, the broadcast, and was refused. Give the client the unit id of its device, or add a route from 0.';

/** The gateway's own line, and those of its routes by id. */
export interface Lines<Own = RtuLine> {
  own: Own;
  routed: ReadonlyMap<string, RtuLine>;
  /** The reply of the slave node with this id. Throws if it gives none. */
  askSlave?(id: string, pdu: Uint8Array): Promise<Uint8Array>;
}

/** Takes each request to its device, or answers in its place. */
export class Forwarder {
  constructor(
    private readonly lines: Lines,
    private readonly settings: ForwardingSettings,
    private readonly tally: Tally,
  ) {
    for (const line of [lines.own, ...lines.routed.values()]) prepare(line);
  }

  /** Whether such a request is meant for all devices, so that its sender expects no answer. */
  isBroadcast(unit: number, pdu: Uint8Array): boolean {
    return unit === 0 && !this.routeOf(0) && this.settings.unitZero === 'broadcast' && !isRead(pdu);
  }

  /** The PDU to send back, if any. Never rejects. */
  async answer(unit: number, pdu: Uint8Array, signal: AbortSignal): Promise<Uint8Array | undefined> {
    const { tally } = this;
    tally.counters.requests++;
    const refusal = this.refusalOf(unit, pdu);
    if (refusal !== undefined) return exceptionPdu(pdu[0], refusal);
    try {
      if (this.isBroadcast(unit, pdu)) return void (await this.broadcast(pdu, signal));
      const { pdu: reply, cached = false } = await this.forward(unit, pdu, signal);
      // The client has already given up on this reply, so keep the "answer too late" status.
      if (!signal.aborted) tally.replied(unit, reply, cached);
      return reply;
    } catch (error) {
      // A client that gives up sooner than we do has still found a silent unit.
      if (signal.aborted && !(error instanceof Max3109Error && error.code === 'TIMEOUT')) return undefined;
      return exceptionPdu(pdu[0], EXCEPTION_FOR[tally.fail(error, unit).code] ?? Exception.GATEWAY_PATH_UNAVAILABLE);
    }
  }

  private routeOf(unit: number) {
    return this.settings.routes.find(({ from }) => from === unit);
  }

  /** The exception for a request that must not reach the line. */
  private refusalOf(unit: number, pdu: Uint8Array): number | undefined {
    const { settings, tally } = this;
    const blocked = guardWrite(settings, unit, pdu);
    if (blocked) {
      tally.counters.blocked++;
      tally.refuse(blocked.message);
      return blocked.exception;
    }
    // On the line, such a frame would look like a reply.
    if (pdu[0] === 0 || pdu[0] & EXCEPTION_BIT) return Exception.ILLEGAL_FUNCTION;
    // A device that cuts frames by their length would take the CRC, or the next request, for the missing bytes.
    if (pdu.length < (requestLength(pdu) ?? 0)) return Exception.ILLEGAL_DATA_VALUE;
    if (this.routeOf(unit) || this.isBroadcast(unit, pdu)) return undefined;
    // A client that means the gateway itself by unit 0 would otherwise wait for ever.
    if (unit === 0) tally.refuse(UNIT_ZERO);
    else if (settings.units?.includes(unit) === false)
      tally.refuse(`A client asked for unit ${unit}, which is not in Units (units).`);
    else return undefined;
    return Exception.GATEWAY_PATH_UNAVAILABLE;
  }

  private broadcast(pdu: Uint8Array, signal: AbortSignal): Promise<unknown> {
    const lines = new Set([this.lines.own, ...this.lines.routed.values()]);
    return Promise.all([...lines].map((line) => transact(line, 0, pdu, { ...this.options, signal })));
  }

  private async forward(
    asked: number,
    pdu: Uint8Array,
    signal: AbortSignal,
  ): Promise<{ pdu: Uint8Array; cached?: true }> {
    const { to: unit = asked, port, slave } = this.routeOf(asked) ?? {};
    if (slave && this.lines.askSlave) return { pdu: await this.lines.askSlave(slave, pdu) };
    const line = port === undefined ? this.lines.own : this.lines.routed.get(port);
    if (!line) throw new Error(`The route from unit ${asked} has no line.`);
    return transact(line, unit, pdu, { ...this.options, signal });
  }

  private get options() {
    const { timeoutMs, retries, priority, cacheMs, waitMs, deadMs } = this.settings;
    return { timeoutMs, retries, priority, cacheMs, waitMs, deadMs };
  }
}
