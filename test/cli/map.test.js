'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { workbook } = require('../modbus/map/workbook');
const { cli } = require('./run');

describe('the map command', () => {
  let folder, file;
  before(() => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'max3109-map-'));
    file = path.join(folder, 'meter.csv');
    fs.writeFileSync(file, 'Register;Name;Type;Unit\n30001;Volts\x1b[2J;float;V\n30003;Clock;Date;\n');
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
    assert.match(stdout, /Volts\?\[2J +input +0 +float32[^]*Skipped line 3: The type "Date"[^]*1 field, 1 row skipped/);
  });

  it("asks for a workbook's sheet and what its scales do, and keeps a map's settings in its CSV", async () => {
    const [book, json] = ['list.xlsx', 'map.json'].map((name) => path.join(folder, name));
    const rows = [
      ['Name', 'Address', 'Scalefactor'],
      ['Volts', 840, 10],
    ];
    fs.writeFileSync(book, workbook({ One: rows, Two: rows }));
    fs.writeFileSync(json, JSON.stringify({ maxGap: 3, fields: [{ name: 'a', address: 1 }] }));
    const [sheet, scaling, done, csv] = await Promise.all([
      cli(`map ${book} --numbering wire`),
      cli(`map ${book} --numbering wire --sheet Two`),
      cli(`map ${book} --numbering wire --sheet Two --scaling divide --json`),
      cli(`map ${json} --csv`),
    ]);
    assert.match(sheet.stderr, /"One" or "Two".*--sheet/);
    assert.match(scaling.stderr, /--scaling/);
    assert.deepEqual([sheet.code, scaling.code, done.json.fields[0].scale], [2, 2, 0.1]);
    assert.match(csv.stdout, /,maxGap\r\na,.*,3\r\n$/);
  });

  it('names a missing file and a wrong option', async () => {
    const [missing, wrong] = await Promise.all([cli(`map ${file}x`), cli(`map ${file} --type real`)]);
    assert.match(missing.stderr, /cannot be read \(ENOENT\)/);
    assert.match(wrong.stderr, /^--type is "real"/);
  });
});
