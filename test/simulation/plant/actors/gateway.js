'use strict';
// A gateway in `modbus` or `rtu` mode, and clients that each wait for their answer.
const assert = require('node:assert/strict');
const { sealed } = require('../../../modbus/wire');
const { Devices, TIMEOUT_MS } = require('../devices');
const { words, wordsIn } = require('../line');

const FRAMINGS = {
  modbus: {
    wrap: (number, body) => [...words(number, 0, body.length), ...body],
    unwrap: (number, bytes) =>
      bytes.subarray(0, 6).equals(Buffer.from(words(number, 0, bytes.length - 6))) && bytes.subarray(6),
  },
  rtu: {
    wrap: (_number, body) => sealed(body),
    unwrap: (_number, bytes) => sealed(bytes.subarray(0, -2)).equals(bytes) && bytes.subarray(0, -2),
  },
};

module.exports = {
  on: 'ours',
  chance: 0.5,
  join(plant, line) {
    const { pick, chance, between } = plant.random;
    const devices = Devices.on(plant, line);
    const [mode, tcpPort] = [pick('modbus', 'rtu'), 1000 + plant.serial()];
    const cacheMs = pick(0, 0, 80);
    const options = {
      cacheMs,
      retries: pick(0, 1),
      deadMs: pick(0, 100),
      priority: pick('auto', 'high', 'normal', 'low'),
    };
    const id = plant.add('gateway', { port: line.port, mode, tcpPort, timeoutMs: TIMEOUT_MS, ...options });
    const clients = [{}, {}];
    const requests = [];
    const waits = ({ socket, request }) => !!socket?.open && !!request && !request.answers.length;
    const replyTo = ({ number, answers: [answer] }) => answer && FRAMINGS[mode].unwrap(number, answer.bytes);
    const succeeded = (request) => replyTo(request)?.[1] === request.fc;

    function ask(client) {
      const [unit, fc, address, number] = [devices.pickUnit(), pick(3, 4, 6, 6), between(0, 3), plant.serial()];
      const request = { unit, fc, number, at: plant.now, answers: [], socket: client.socket };
      requests.push((client.request = request));
      client.socket.write(FRAMINGS[mode].wrap(number, [unit, fc, ...words(address, fc === 6 ? number : 1)]));
      const outcome = () => (succeeded(request) ? 'done' : 'unknown');
      if (fc === 6) return devices.askedToWrite({ unit, address, value: number, outcome });
      const got = devices.askedToRead(`a client of ${id}`, unit, fc, address, cacheMs);
      plant.finally(() => succeeded(request) && got(wordsIn(replyTo(request).subarray(3)), request.answers[0].at));
    }

    return {
      weight: 3,
      act() {
        const client = pick(...clients);
        if (!plant.calm && chance(0.1)) return client.socket?.close();
        if (!client.socket?.open) {
          client.request = undefined;
          client.socket = plant.network.connect(tcpPort, (bytes) =>
            client.request.answers.push({ bytes, at: plant.now }),
          );
        }
        if (client.socket && !waits(client)) ask(client);
      },
      busy: () => clients.some(waits),

      ends() {
        for (const request of requests) {
          const { answers, unit, fc, at, socket } = request;
          const what = `the request to ${id} at ${at.toFixed(0)} ms`;
          assert(
            answers.length === 1 || (!answers.length && socket.closedAt < plant.endedAt),
            `${what} got ${answers.length} answers.`,
          );
          const reply = replyTo(request);
          if (answers.length)
            assert(
              reply && reply[0] === unit && (reply[1] & 0x7f) === fc,
              `${what} got ${answers[0].bytes.toString('hex')}.`,
            );
        }
      },
      green() {
        for (const request of requests) {
          const { answers, at } = request;
          if (!answers.length || succeeded(request) || plant.restarted(id, at, answers[0].at)) continue;
          assert(
            !plant.stayedGreen(id, at, answers[0].at),
            `${id} gave exception ${replyTo(request)[2]} at ${answers[0].at.toFixed(0)} ms.`,
          );
        }
      },
    };
  },
};
