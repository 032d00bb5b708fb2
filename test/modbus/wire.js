'use strict';
// Shared by the Modbus tests. Nothing here uses the code under test.

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const show = (bytes) =>
  Buffer.from(bytes)
    .toString('hex')
    .toUpperCase()
    .replace(/..(?!$)/g, '$& ');

/** Appends the CRC, worked out bit by bit. */
function sealed(bytes) {
  const body = typeof bytes === 'string' ? hex(bytes) : Buffer.from(bytes);
  let crc = 0xffff;
  for (const byte of body) {
    for (let bit = 0; bit < 8; bit++) crc = (crc ^ (byte >> bit)) & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  }
  return Buffer.concat([body, Buffer.of(crc & 0xff, crc >> 8)]);
}

/** The same bytes as a Modbus ASCII frame. */
function spelt(bytes) {
  const body = [...(typeof bytes === 'string' ? hex(bytes) : bytes)];
  const lrc = (256 - (body.reduce((a, b) => a + b) % 256)) % 256;
  return Buffer.from(`:${show([...body, lrc]).replaceAll(' ', '')}\r\n`);
}

/** Pieces of the given sizes, used in rotation. */
function cut(bytes, sizes) {
  const pieces = [];
  for (let at = 0; at < bytes.length; at += pieces.at(-1).length) {
    pieces.push(bytes.subarray(at, at + sizes[pieces.length % sizes.length]));
  }
  return pieces;
}

module.exports = { hex, show, sealed, spelt, cut };
