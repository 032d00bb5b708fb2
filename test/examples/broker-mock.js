'use strict';
const { once } = require('node:events');
const net = require('node:net');
const { bytesOf } = require('../support/flows');

/** Accepts MQTT clients, keeps what they send, and can publish to them. The real broker is in test/system. */
async function startBrokerMock() {
  const sockets = new Set();
  const server = net.createServer((socket) => {
    sockets.add(socket);
    socket.on('error', () => socket.destroy());
    socket.once('data', () => socket.write(bytesOf('20 02 00 00')));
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
    publish(topic, text) {
      const head = Buffer.of(0x30, 2 + topic.length + text.length, 0, topic.length);
      for (const socket of sockets) socket.write(Buffer.concat([head, Buffer.from(topic + text)]));
    },
    close() {
      for (const socket of sockets) socket.destroy();
      server.close();
    },
  };
  return mock;
}

module.exports = { startBrokerMock };
