import { Exception, EXCEPTION_BIT, exceptionPdu, isRead, mbapFrame, MbapParser, type MbapFrame } from '../modbus/codec';
import type { RtuLine } from '../ports/types';
import type { Client } from './client';
import type { GatewaySettings } from '../settings/gateway';
import type { Tally } from './types';

/** Past this, a client is not read from until one is answered. */
const MAX_OPEN_REQUESTS = 16;
const MAX_UNREAD_BYTES = 64 * 1024;

const EXCEPTION_FOR: Partial<Record<string, number>> = {
  TIMEOUT: Exception.GATEWAY_TARGET_FAILED_TO_RESPOND,
  CRC: Exception.GATEWAY_TARGET_FAILED_TO_RESPOND,
  BUSY: Exception.SERVER_DEVICE_BUSY,
};

/** Modbus TCP to RTU. The line serves in the order asked, so one request per client at a time takes them in turn. */
export class ModbusMode {
  constructor(
    private readonly line: RtuLine,
    private readonly settings: GatewaySettings,
    private readonly tally: Tally,
  ) {}

  serve(client: Client): void {
    const { socket } = client;
    const parser = new MbapParser();
    /** The first is being served. */
    const open: MbapFrame[] = [];
    let serving = false;

    const advance = () => {
      if (!client.open) return;
      for (let frame; open.length < MAX_OPEN_REQUESTS && (frame = parser.next());) open.push(frame);
      if (open.length < MAX_OPEN_REQUESTS && !parser.malformed) socket.resume();
      else socket.pause();
      if (serving) return;
      if (open.length > 0) {
        serving = true;
        client.hold();
        void this.answer(open[0], client.signal).then(reply);
      } else if (parser.malformed) client.finish('malformed', parser.malformed);
      else if (socket.readableEnded) client.finish('closed');
    };

    const reply = (pdu: Uint8Array | undefined) => {
      const [{ transaction, unit }] = open.splice(0, 1);
      if (pdu) client.write(mbapFrame(transaction, unit, pdu), MAX_UNREAD_BYTES);
      serving = false;
      // Only whole requests count as activity, so a trickle of bytes cannot keep a place.
      client.rest();
      advance();
    };

    socket.on('data', (bytes: Buffer) => {
      if (client.open) parser.push(bytes);
      advance();
    });
    socket.on('end', advance);
  }

  /** The PDU to send back, if any. Never rejects. */
  private async answer({ unit, pdu }: MbapFrame, signal: AbortSignal): Promise<Uint8Array | undefined> {
    const { readOnly, timeoutMs, retries } = this.settings;
    const fc = pdu[0];
    this.tally.counters.requests++;
    if (readOnly && !isRead(pdu)) {
      this.tally.counters.blocked++;
      return exceptionPdu(fc, Exception.ILLEGAL_FUNCTION);
    }
    // On the line, such a frame would look like a reply.
    if (fc === 0 || fc & EXCEPTION_BIT) return exceptionPdu(fc, Exception.ILLEGAL_FUNCTION);
    // A client that means the gateway itself by unit 0 would otherwise wait for ever.
    if (unit === 0 && isRead(pdu)) return exceptionPdu(fc, Exception.GATEWAY_PATH_UNAVAILABLE);
    try {
      const reply = await this.line.transact(unit, pdu, { timeoutMs, retries, signal });
      return unit === 0 ? undefined : reply;
    } catch (error) {
      if (signal.aborted) return undefined;
      return exceptionPdu(fc, EXCEPTION_FOR[this.tally.fail(error).code] ?? Exception.GATEWAY_PATH_UNAVAILABLE);
    }
  }
}
