'use strict';
const { EventEmitter } = require('node:events');
const net = require('node:net');
const { Duplex } = require('node:stream');

/** TCP in memory, in place of `net.createServer`, so that a seed repeats exactly. */
class Network {
  #servers = new Map();
  #lastPort = 40_000;

  constructor(host) {
    host.replace(net, 'createServer', (...args) => this.#createServer(args.at(-1)));
  }

  /** Gives `{ open, closedAt, write, close }`, or undefined if nothing listens there. */
  connect(tcpPort, onData) {
    const accept = this.#servers.get(tcpPort);
    if (!accept) return undefined;
    const socket = new Duplex({
      read() {},
      write(bytes, _encoding, done) {
        onData(Buffer.from(bytes));
        done();
      },
    });
    accept(Object.assign(socket, { remoteAddress: '127.0.0.1', remotePort: ++this.#lastPort }));
    socket.on('close', () => (client.closedAt = performance.now()));
    const client = {
      get open() {
        return !socket.destroyed && !socket.writableEnded;
      },
      write: (bytes) => socket.push(Buffer.from(bytes)),
      close: () => socket.destroy(),
    };
    return client;
  }

  #createServer(onSocket) {
    const server = new EventEmitter();
    let port;
    server.address = () => ({ port });
    server.listen = (wanted) => {
      const taken = this.#servers.has(wanted);
      if (!taken) this.#servers.set((port = wanted), onSocket);
      const error = Object.assign(new Error('in use'), { code: 'EADDRINUSE' });
      process.nextTick(() => (taken ? server.emit('error', error) : server.emit('listening')));
    };
    server.close = (closed) => {
      this.#servers.delete(port);
      port = undefined;
      if (closed) process.nextTick(closed);
    };
    return server;
  }
}

module.exports = { Network };
