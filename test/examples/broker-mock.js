'use strict';
const { once } = require('node:events');
const net = require('node:net');
const { bytesOf } = require('../support/flows');
const { until } = require('../support/until');

/** Accepts MQTT clients, keeps what they send, and can publish to them. The real broker is in test/system. */
async function startBrokerMock() {
  const sockets = new Set();
  const server = net.createServer((socket) => {
    sockets.add(socket);
    socket.on('error', () => socket.destroy());
    socket.once('data', (connect) => {
      // MQTT 5 adds a list of properties, which here is empty.
      socket.properties = Buffer.alloc(Number(connect.includes('MQTT\x05')));
      socket.write(Buffer.from([0x20, 2 + socket.properties.length, 0, 0, ...socket.properties]));
    });
    socket.on('data', (bytes) => {
      mock.heard += bytes.toString('latin1');
      // A ping that went unanswered would end the connection.
      if (bytes.includes(bytesOf('C0 00'))) socket.write(bytesOf('D0 00'));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const mock = {
    heard: '',
    port: server.address().port,
    hears: (pattern) => until(() => pattern.test(mock.heard), String(pattern), 40_000),
    publish(topic, text) {
      for (const socket of sockets) {
        const body = [0, topic.length, ...Buffer.from(topic), ...(socket.properties ?? []), ...Buffer.from(text)];
        socket.write(Buffer.from([0x30, body.length, ...body]));
      }
    },
    close() {
      for (const socket of sockets) socket.destroy();
      server.close();
    },
  };
  return mock;
}

module.exports = { startBrokerMock };
