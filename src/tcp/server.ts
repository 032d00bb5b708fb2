import { createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import type { GatewayState } from './types';

const RETRY_MS = 1000;

function explain({ code, message }: NodeJS.ErrnoException, host: string, port: number): GatewayState['error'] {
  const where = `TCP port ${port} on ${host}`;
  switch (code) {
    case 'EADDRINUSE':
      return { code, message: `${where} is in use. Stop the program or node that holds it, or change tcpPort.` };
    case 'EACCES':
      return { code, message: `This account may not open ${where}. Set tcpPort to 1024 or more.` };
    case 'EADDRNOTAVAIL':
    case 'ENOTFOUND':
      return { code, message: `${host} is not an address of this computer. Bring its interface up, or change host.` };
    default:
      return { code: 'LISTEN', message: `Cannot listen on ${where}: ${message}. Check host and tcpPort.` };
  }
}

/** A TCP server that tries again until it listens, and reports each cause once. */
export class Listener {
  private server?: Server;
  private retry?: NodeJS.Timeout;
  private current: GatewayState;

  constructor(
    private readonly host: string,
    private readonly tcpPort: number,
    private readonly onSocket: (socket: Socket) => void,
    private readonly onState: (state: GatewayState) => void,
  ) {
    this.current = { state: 'closed', host, tcpPort };
  }

  get state(): GatewayState {
    return this.current;
  }

  start(): void {
    if (this.current.state !== 'closed') return;
    this.listen();
    this.report({ state: 'starting' });
  }

  /** Resolves once the port is free and the caller has closed every socket. */
  async close(): Promise<void> {
    const { server } = this;
    clearTimeout(this.retry);
    this.server = undefined;
    // Its only error says that it was not listening yet.
    const closed = server && new Promise((resolve) => server.close(resolve));
    if (this.current.state !== 'closed') this.report({ state: 'closed' });
    await closed;
  }

  private listen(): void {
    // Keep-alive finds a client that lost power, also where idleMs is off.
    const options = { allowHalfOpen: true, noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000 };
    const server = (this.server = createServer(options, this.onSocket));
    server.on('listening', () => {
      // The look-up of the host can finish after a close.
      if (server !== this.server) server.close();
      else this.report({ state: 'listening', tcpPort: (server.address() as AddressInfo).port });
    });
    server.on('error', (cause) => {
      if (server !== this.server) return;
      server.close();
      this.server = undefined;
      this.retry = setTimeout(() => this.listen(), RETRY_MS);
      const error = explain(cause, this.host, this.tcpPort);
      if (error?.code !== this.current.error?.code) this.report({ state: 'error', error });
    });
    server.listen(this.tcpPort, this.host);
  }

  private report(change: Pick<GatewayState, 'state'> & Partial<GatewayState>): void {
    this.current = { host: this.host, tcpPort: this.tcpPort, ...change };
    this.onState(this.current);
  }
}
