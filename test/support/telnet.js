'use strict';
// A client's side of Telnet and RFC 2217. Nothing here uses the code under test.

const doubled = (bytes) => [...bytes].flatMap((byte) => (byte === 0xff ? [byte, byte] : byte));

/** A command of RFC 2217: its code, and the bytes of its value. */
const comPort = (...bytes) => Buffer.from([0xff, 0xfa, 44, ...doubled(bytes), 0xff, 0xf0]);

/** Takes whole commands out of a stream. Each of `answers` is a code and its value, as in `101 0 0 37 128`. */
function splitTelnet(bytes) {
  const [answers, options] = [[], []];
  const data = bytes
    .toString('latin1')
    .replace(/\xff(?:(\xff)|([\xfb-\xfe].)|\xfa,((?:[^\xff]|\xff\xff)*)\xff\xf0)/gs, (_, ff, option, answer) => {
      if (option) options.push(Buffer.from(option, 'latin1').join(' '));
      if (answer) answers.push(Buffer.from(answer.replaceAll('\xff\xff', '\xff'), 'latin1').join(' '));
      return ff ?? '';
    });
  return { data: Buffer.from(data, 'latin1'), answers, options };
}

module.exports = { comPort, doubled, splitTelnet };
