'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { cli } = require('./run');

describe('the map command', () => {
  let folder, file;
  before(() => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'max3109-map-'));
    file = path.join(folder, 'meter.csv');
    fs.writeFileSync(file, 'Register;Name;Type;Unit\n30001;Volts\x1b[2J;float;V\n30003;Clock;BCD;\n');
  });
  after(() => fs.rmSync(folder, { recursive: true }));

  it('fails without the numbering, and names the option', async () => {
    const { code, json } = await cli(`map ${file} --json`);
    assert.deepEqual([code, json.ok], [2, false]);
    assert.match(json.error.message, /"30001".*--numbering/);
  });

  it('gives the fields and the skipped rows, and no control character to a terminal', async () => {
    const [{ json }, { stdout }] = await Promise.all(
      ['--json', ''].map((more) => cli(`map ${file} --numbering modicon ${more}`)),
    );
    assert.deepEqual(
      [json.ok, json.fields[0].table, json.fields[0].address, json.skipped[0].line],
      [true, 'input', 0, 3],
    );
    assert.match(stdout, /Volts\?\[2J +input +0 +float32[^]*Skipped line 3: The type "BCD"[^]*1 field, 1 row skipped/);
  });

  it('names a missing file and a wrong option', async () => {
    const [missing, wrong] = await Promise.all([cli(`map ${file}x`), cli(`map ${file} --type real`)]);
    assert.match(missing.stderr, /cannot be read \(ENOENT\)/);
    assert.match(wrong.stderr, /^--type is "real"/);
  });
});
