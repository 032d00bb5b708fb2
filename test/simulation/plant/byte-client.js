'use strict';
const assert = require('node:assert/strict');
const { assertStream, isTaken } = require('./stream');

/** From a client's connecting until its port listens, and from a byte's arrival until the client has it. */
const UNDER_WAY_MS = 30;

/**
 * The actor for whoever has a line's plain bytes through node `id`, in one session after another.
 * @param connect takes a function for what arrives, and gives `{ open, closedAt, write }` if it can connect
 * @param reportsGap whether an event of the node's history says that bytes are damaged or missing there
 * @param reportsLoss whether one says so without a place, or of what the client wrote
 */
function byteClient(plant, line, id, { connect, readOnly, reportsGap, reportsLoss = () => false }) {
  const { red, random } = plant;
  const sessions = [];
  const unsent = ({ written }) => written.find((text) => !line.sent.includes(text));
  const lossReported = () => red.history.some((event) => event.id === id && reportsLoss(event));

  return {
    act() {
      if (!sessions.at(-1)?.socket.open) {
        const session = { from: red.history.length, at: plant.now, written: [] };
        session.socket = connect((bytes) => red.note(id, 'client', { session, bytes }));
        if (session.socket) sessions.push(session);
      }
      const session = sessions.at(-1);
      if (!session?.socket.open || readOnly) return;
      session.written.push(`[${plant.serial()}${'.'.repeat(random.between(0, 30))}]`);
      session.socket.write(session.written.at(-1));
    },
    busy: () => !!sessions.at(-1)?.socket.open && !!unsent(sessions.at(-1)) && !lossReported(),

    bytes() {
      if (lossReported()) return;
      for (const session of sessions) {
        const got = red.history.slice(session.from).flatMap((event) => {
          if (event.id !== id) return [];
          if (event.kind !== 'client') return reportsGap(event) ? { marked: true } : [];
          return event.value.session === session ? { bytes: event.value.bytes, doubled: plant.errata } : [];
        });
        const toAt = Math.min((session.socket.closedAt ?? Infinity) - UNDER_WAY_MS, plant.endedAt);
        const isUp = plant.stayedGreen(id, session.at);
        const inTime = ({ from, to }) => from > session.at + UNDER_WAY_MS && to < toAt;
        assertStream(
          `a client of ${id}`,
          line,
          got,
          (saying) => isUp && inTime(saying) && (readOnly || !isTaken(saying)),
        );
      }
    },
    green() {
      for (const session of sessions) {
        const reported = session.socket.closedAt < plant.endedAt || lossReported();
        assert(!unsent(session) || reported, `${unsent(session)} of a client of ${id} never left.`);
      }
    },
  };
}

/** A status that says that the node's port does not work, or loses bytes. */
const showsOutage = ({ kind, value }) =>
  kind === 'status' && (value.fill === 'red' || /starting|lost/.test(value.text));

module.exports = { byteClient, showsOutage };
