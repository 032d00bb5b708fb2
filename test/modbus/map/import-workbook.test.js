'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { zipSync } = require('fflate');
const library = require('../../../dist/src');
const { asked, assertSkipped, imported, importMap, noted } = require('./import');
const { workbook } = require('./workbook');

const WIRE = { numbering: 'wire' };
const HEADER = ['Name', 'Address', 'Type', 'Scale', 'Bits', 'Writable'];

describe('importing a workbook', () => {
  it("reads each kind of cell, and counts lines as the sheet's rows", () => {
    const rich = {
      xml: 't="inlineStr"><is><r><t>Rich</t></r><r><t xml:space="preserve"> text</t></r><rPh><t>x</t></rPh></is>',
    };
    const map = imported(
      workbook({
        Notes: [['Read this first']],
        List: [
          ['Meter'],
          [],
          HEADER,
          ['P <in> & out', '１０', 'int32', { xml: '><v>0.10000000000000001</v>' }, null, { xml: 't="b"><v>1</v>' }],
          [rich, { xml: '><f>B4+2</f><v>12</v>' }, 'uint16', 1.125],
          ['Dated', 13, 'uint16', { xml: 's="1"><v>45301</v>' }],
          ['Lazy', 14, 'uint16', { xml: '><f>1/10</f><v></v>' }],
          ['Broken', 15, 'uint16', { xml: 't="e"><v>#REF!</v>' }],
        ],
      }),
    );
    assert.deepEqual(map.fields, [
      { name: 'P <in> & out', address: 10, dataType: 'int32', scale: 0.1, writable: true },
      { name: 'Rich text', address: 12, scale: 1.125 },
    ]);
    assertSkipped(map, { 6: /a date/, 7: /no result/, 8: /#REF!/ });
    noted(map, /"List" is read, not "Notes"/);
  });

  it('asks which of several tables, and takes what the name of its sheet says', () => {
    const file = workbook({ 'Holding registers': [HEADER, ['a', 1]], 'Input registers': [HEADER, ['b', 1]] });
    assert.equal(asked(file), 'sheet');
    assert.deepEqual(imported(file, { ...WIRE, sheet: 'Input registers' }).fields, [
      { name: 'b', table: 'input', address: 1 },
    ]);
    assert.match(importMap(file, { sheet: 'Coils' }).problem.message, /Give "Holding registers" or "Input registers"/);
  });

  it('is a map in the library, whose export keeps the settings that it is given', () => {
    const file = workbook({ One: [HEADER, ['a', 1]], Two: [HEADER, ['b', 2]] });
    assert.throws(() => library.importMap(file, WIRE), { code: 'AMBIGUOUS', message: /Give the option sheet/ });
    const map = library.importMap(file, { ...WIRE, sheet: 'Two' });
    const { fields, maxGap } = library.importMap(library.exportMap({ ...map, maxGap: 8 }));
    assert.deepEqual([fields[0].name, maxGap], ['b', 8]);
  });

  it('gives a merged cell to each named row beside it', () => {
    const rows = [HEADER, ['Run', 5, 'bool', null, 0], ['Fault', null, null, null, 1], ['Sum', 6, 'uint32'], [null, 7]];
    const merges = ['B2:B3', 'C2:C3', 'A4:A5', 'C4:C5'].map((range) => `<mergeCell ref="${range}"/>`).join('');
    const map = imported(workbook({ List: rows }, `<mergeCells>${merges}</mergeCells>`));
    assert.deepEqual(map.fields, [
      { name: 'Run', address: 5, bits: '0' },
      { name: 'Fault', address: 5, bits: '1' },
      { name: 'Sum', address: 6, dataType: 'uint32' },
    ]);
    assertSkipped(map, { 5: /no name/ });
  });

  it('bounds what it unpacks, and fills no grid up to a stray cell', () => {
    assert.match(importMap(workbook({ List: ' '.repeat(33 * 2 ** 20) })).problem.message, /over 32 MiB/);
    const inline = (at, text) => `<c r="${at}" t="inlineStr"><is><t>${text}</t></is></c>`;
    const rows = `<row>${inline('A1', 'Name')}${inline('B1', 'Address')}</row><row r="1048576">${inline('XFD1048576', 'x')}</row>`;
    assertSkipped(imported(workbook({ List: rows })), { 1048576: /more cells/ });
  });

  it('says what else a zip file is, and never throws for a damaged one', () => {
    assert.match(importMap(zipSync({ 'content.xml': new Uint8Array(1) })).problem.message, /another kind of zip file/);
    assert.match(importMap(workbook({ List: [] })).problem.message, /workbook is empty/);
    const file = workbook({ List: [HEADER, ['a', 1]] });
    assert.match(importMap(file.subarray(0, 300)).problem.message, /damaged/);
    fc.assert(
      fc.property(fc.nat(file.length - 1), fc.nat(255), (at, byte) => {
        const result = importMap(Buffer.from(file).fill(byte, at, at + 1), WIRE);
        assert.ok(result.ok || result.problem.message);
      }),
      { seed: 24, numRuns: 200 },
    );
  });
});
