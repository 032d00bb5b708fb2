'use strict';
const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const path = require('node:path');
const { promisify } = require('node:util');
const { openChip } = require('../../dist/src');

/** Gives a way to open simulated chips, which are closed after each test. */
exports.useChips = () => {
  const chips = [];
  afterEach(() => Promise.all(chips.splice(0).map((chip) => chip.close())));
  return async (options) => {
    const chip = await openChip({ bus: 'simulator', ...options });
    chips.push(chip);
    return chip;
  };
};

/** The next `length` bytes of a stream, or a few more if they come together. */
exports.take = async (stream, length) => {
  let bytes = Buffer.alloc(0);
  for await (const chunk of stream.iterator({ destroyOnReturn: false })) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length >= length) break;
  }
  return bytes;
};

/** Runs a program that must end by itself. In the checkout, the package's name leads to its `exports`. */
exports.program = async (type, code) => {
  const args = [`--input-type=${type}`, '-e', code.replaceAll('PACKAGE', '@noderedmax3109/node-red-max3109')];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: path.join(__dirname, '../..') });
  return stdout.trim();
};

exports.printsWhatItsCommentsSay = async (code) => {
  const promised = [...code.matchAll(/console\.log.*; \/\/ (.+)/g)].map(([, line]) => line);
  assert.deepEqual((await exports.program('module', code)).split('\n'), promised);
};
