'use strict';
const { once } = require('node:events');
const net = require('node:net');
const { setTimeout: sleep } = require('node:timers/promises');
const { Max3109Error, orThrow } = require('../../../dist/src/common');
const { Gateway } = require('../../../dist/src/modbus/gateway');
const { parseGateway } = require('../../../dist/src/modbus/gateway/settings');
const { hex, show } = require('../wire');
const { fakeLine } = require('../master/fake-line');

async function until(condition) {
  for (let tries = 0; !condition(); tries++) {
    if (tries === 4000) throw new Error(`Never came true: ${condition}`);
    await sleep(2);
  }
}

/** A line that a test answers by hand: `waiting` holds its transactions, `sending` its raw writes. */
class FakeLine {
  waiting = [];
  sending = [];
  listener;
  paused = false;
  callModule = fakeLine((...args) => this.transact(...args)).callModule;

  transact(unit, pdu, options) {
    return new Promise((resolve, reject) => {
      const entry = { sent: show([unit, ...pdu]), options, resolve, reject };
      this.waiting.push(entry);
      // A gateway has one request on the line for each signal.
      options.signal.onabort = () => {
        this.waiting = this.waiting.filter((other) => other !== entry);
        const { reason } = options.signal;
        reject(reason instanceof Max3109Error ? reason : new Max3109Error('ABORTED', 'Withdrawn.'));
      };
    });
  }

  /** Ends the oldest transaction with a PDU in hex or with `{ code }`, and returns its unit and PDU. */
  async answer(reply) {
    await until(() => this.waiting.length > 0);
    const { sent, resolve, reject } = this.waiting.shift();
    if (typeof reply === 'string') resolve(hex(reply));
    else reject(new Max3109Error(reply.code, `It failed with ${reply.code}.`));
    await new Promise(setImmediate);
    return sent;
  }

  send(bytes) {
    return new Promise((resolve, reject) => this.sending.push({ bytes, resolve, reject }));
  }

  listen(listener) {
    this.listener = listener;
    return {
      pause: () => (this.paused = true),
      resume: () => (this.paused = false),
      close: () => (this.listener = undefined),
    };
  }
}

/** Call inside `describe`. Gives a function that starts a gateway on loopback; all is closed after each test. */
function gateways(suite) {
  const cleanups = [];
  suite.timeout(20_000);
  afterEach(() => Promise.all(cleanups.splice(0).map((cleanup) => cleanup())));

  return async (settings, line = new FakeLine(), routed = new Map()) => {
    const gateway = new Gateway({ own: line, routed }, orThrow(parseGateway({ tcpPort: 0, ...settings })));
    const seen = { state: [], connection: [], failure: [] };
    for (const name of ['state', 'connection']) gateway.on(name, (event) => seen[name].push(event));
    gateway.tally.on('failure', (failure) => seen.failure.push(failure));
    cleanups.push(() => gateway.close());
    gateway.start();
    await once(gateway, 'state');

    async function connect(options) {
      const before = gateway.counters.connections + gateway.counters.refused;
      const socket = net.connect({ host: '127.0.0.1', port: gateway.state.tcpPort, noDelay: true, ...options });
      const client = { socket, chunks: [], length: 0, write: (text) => socket.write(hex(text)) };
      client.take = async (count) => {
        await until(() => client.length >= count);
        client.length = 0;
        return show(Buffer.concat(client.chunks.splice(0)));
      };
      socket.on('data', (bytes) => {
        client.chunks.push(bytes);
        client.length += bytes.length;
      });
      socket.on('error', (error) => (client.error = error));
      cleanups.push(() => socket.destroy());
      await until(() => gateway.counters.connections + gateway.counters.refused > before);
      return client;
    }

    const reasons = () => seen.connection.flatMap(({ reason }) => reason ?? []);
    return { gateway, line, seen, connect, reasons };
  };
}

module.exports = { gateways, until, sleep, FakeLine };
