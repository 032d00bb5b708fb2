'use strict';
const assert = require('node:assert/strict');
const { parseBus, parseChip } = require('../../dist/src/host/settings');
const { withLabels } = require('../../dist/src/settings/labels');

describe("a message in a form's words", () => {
  const LABELS = {
    from: "Master's port",
    length: 'Length',
    maxFrame: 'Longest message',
    special: 'Special characters',
    trace: 'Log every frame in hex',
  };
  const labelOf = (name, inList) => (inList ? { from: "Client's unit" } : LABELS)[name];

  for (const [message, shown] of [
    [
      'Route 1: from is missing. Give a number from 0 to 255.',
      "Route 1: Client's unit is missing. Give a number from 0 to 255.",
    ],
    ['from is not set. length is 3. Raise maxFrame.', "Master's port is not set. Length is 3. Raise Longest message."],
    ['length is "maxFrame. from", not {from, maxFrame}.', 'Length is "maxFrame. from", not {from, maxFrame}.'],
    ['Raise Longest message (maxFrame), or its length.', 'Raise Longest message (maxFrame), or its length.'],
    ['Clear special, or raise length. Lower it.', 'Clear Special characters, or raise Length. Lower it.'],
    ['special characters cannot go with that.', 'Special characters cannot go with that.'],
    ['trace is 2. other is 3.', '“Log every frame in hex” is 2. other is 3.'],
  ])
    it(shown, () => assert.equal(withLabels(message, labelOf), shown));

  it('suggests MHz for a crystal that was typed without its unit', () => {
    for (const [clockHz, meant] of [
      ['3.6864', 3.6864],
      ['3,6864', 3.6864],
      [3.6864, 3.6864],
      ['3.686', 3.686],
    ])
      assert.ok(parseChip({ clockHz }).problems[0].message.endsWith(`write ${meant} MHz.`), String(clockHz));
    assert.match(parseBus({ kind: 'spi', speed: '10' }).problems[0].message, /write 10 MHz/);
  });
});
