'use strict';
// A line with a scripted device on it, in virtual time.
const assert = require('node:assert/strict');
const { World } = require('../simulation/world');

/** Far-end tokens for text or bytes. A number is a gap in ms, and `[token]` goes as it is. */
const tokens = (...parts) =>
  parts
    .map((part) =>
      typeof part === 'number'
        ? `gap=${1000 * part}`
        : Array.isArray(part)
          ? part[0]
          : Buffer.from(part, 'latin1').toString('hex'),
    )
    .join(' ');

/** A frame as text, with its marks behind it. */
const told = (frame) =>
  frame &&
  [frame.bytes.toString('latin1'), ...(frame.errors ?? []), frame.partial && 'partial']
    .filter((part, i) => part || !i)
    .join(' ');

function textLine(uart = {}, options = {}) {
  const world = new World({ bus: { kind: 'spi', speed: 10e6 }, ...options });
  const port = world.openPort(uart);
  world.run(200);
  const line = {
    world,
    port,
    /** The device sends this, and the line falls quiet. */
    say(...parts) {
      world.chip.send(0, tokens(...parts));
      world.run(60_000, () => world.chip.state().ports[0].farQueued === 0);
      world.run(100);
    },
    /** Sends `request`, to which the device answers with `parts`. Gives the reply, and its frame as `told`. */
    ask(request, parts, options = {}, message = {}) {
      world.chip.answer(0, parts.length ? [{ when: tokens(request), send: tokens(...parts) }] : []);
      const askedAt = world.clock.now();
      const { answers } = world.call(port, 'request', { bytes: Buffer.from(request, 'latin1'), ...message }, options);
      world.run(60_000, () => answers.length);
      assert.equal(answers[0].error, undefined);
      const { value, at } = answers[0];
      return { ...value, told: told(value.frame), tookMs: at - askedAt };
    },
    control(switches) {
      world.call(port, 'control', { switches });
      world.run(50);
    },
    /** All that an in node has had, once the line is quiet. */
    heard() {
      line.say();
      return world.frames(port).map(told);
    },
  };
  return line;
}

module.exports = { textLine, tokens, told };
