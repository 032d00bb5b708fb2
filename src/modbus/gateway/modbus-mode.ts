import { isRead } from '../pdu';
import type { Client } from '../../tcp/client';
import type { Forwarder } from './forwarder';
import { type Request, type Requests, RtuRequests, TcpRequests } from './requests';

/** Past this, a client is not read from until one is answered. */
const MAX_OPEN_REQUESTS = 16;
const MAX_UNREAD_BYTES = 64 * 1024;

/**
 * Modbus over TCP. The line serves in the order asked, so one read per client at a time takes them in turn. A write
 * takes its place in the line's queue at once, behind its client's earlier requests, or a later write could pass it.
 */
export class ModbusMode {
  constructor(
    private readonly forwarder: Forwarder,
    private readonly framing: 'modbus' | 'rtu',
  ) {}

  serve(client: Client): void {
    const { socket } = client;
    const { forwarder } = this;
    /** The first is being served. */
    const open: Request[] = [];
    /** The answers to the first of them, which have been forwarded. */
    const answers: Promise<Uint8Array | undefined>[] = [];
    let serving = false;

    const forward = (request: Request) =>
      !request.awaited() && isRead(request.pdu)
        ? Promise.resolve(undefined)
        : forwarder.answer(request.unit, request.pdu, client.signal);

    const advance = () => {
      if (!client.open) return;
      for (let request; open.length < MAX_OPEN_REQUESTS && (request = requests.next());) open.push(request);
      if (open.length < MAX_OPEN_REQUESTS && !requests.malformed) socket.resume();
      else socket.pause();
      const lastWrite = open.findLastIndex(({ pdu }) => !isRead(pdu));
      answers.push(...open.slice(answers.length, Math.max(lastWrite, 0) + 1).map(forward));
      if (serving) return;
      if (open.length > 0) {
        serving = true;
        client.hold();
        void answers[0].then(reply);
      } else if (requests.malformed) client.finish('malformed', requests.malformed);
      else if (socket.readableEnded) client.finish('closed');
    };

    const reply = (pdu: Uint8Array | undefined) => {
      const [request] = open.splice(0, 1);
      void answers.shift();
      if (pdu && request.awaited()) client.write(request.frame(pdu), MAX_UNREAD_BYTES);
      serving = false;
      // Only whole requests count as activity, so a trickle of bytes cannot keep a place.
      client.rest();
      advance();
    };

    const requests: Requests =
      this.framing === 'rtu'
        ? new RtuRequests(forwarder.isBroadcast.bind(forwarder), () => client.open && socket.isPaused(), advance)
        : new TcpRequests();
    socket.on('data', (bytes: Buffer) => {
      if (client.open) requests.push(bytes);
      advance();
    });
    socket.on('end', () => {
      requests.end();
      advance();
    });
  }
}
