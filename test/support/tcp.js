'use strict';
const { once } = require('node:events');
const net = require('node:net');
const { hex, show } = require('../modbus/wire');
const { until } = require('./until');

/** The TCP port that a gateway node shows in its status. */
const tcpPortOf = (red, id) => until(() => Number(/^:(\d+)/.exec(red.status(id).text)?.[1]), `${id} to listen`);

/** Call inside `describe`. Gives a function that connects to a gateway node; all is closed after each test. */
function useClients(rig) {
  const sockets = [];
  afterEach(() => sockets.splice(0).forEach((socket) => socket.destroy()));

  return async function connect(id = 'gateway') {
    const port = await tcpPortOf(rig.red, id);
    const openedAt = performance.now();
    const socket = net.connect({ host: '127.0.0.1', port, noDelay: true });
    sockets.push(socket);
    let unread = Buffer.alloc(0);
    const client = {
      socket,
      /** For how long it was connected, once it is not. */
      lastedMs: undefined,
      write: (text) => socket.write(hex(text)),
      /** All that has come since the last call, in hex, once that is at least `count` bytes. */
      async take(count = 0) {
        await until(
          () => unread.length >= count,
          () => `${count} bytes from the gateway; it sent ${show(unread)}`,
        );
        const taken = unread;
        unread = Buffer.alloc(0);
        return show(taken);
      },
      closed: () => until(() => client.lastedMs, 'the gateway to close the connection'),
    };
    socket.on('data', (bytes) => (unread = Buffer.concat([unread, bytes])));
    socket.on('close', () => (client.lastedMs = performance.now() - openedAt));
    await once(socket, 'connect');
    // A reset is one of the ways in which the gateway closes.
    socket.on('error', (error) => (client.error = error));
    return client;
  };
}

module.exports = { tcpPortOf, useClients };
