'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { exportMap } = require('../../../dist/src/modbus/map/import');
const { FIELD_KEYS } = require('../../../dist/src/modbus/map/keys');
const { assertSkipped, gives, imported, importMap, lines } = require('./import');

const WIRE = { numbering: 'wire' };

describe('importing a table', () => {
  const GERMAN =
    'Zähler EM-9\r\n\r\nAdresse;Bezeichnung;Datentyp;Faktor;Einheit;Zugriff\r\n0x10;Wärme €;S32;0,01;°C;R/W\r\n;;;;;\r\n';
  const FIELD = { name: 'Wärme €', address: 16, dataType: 'int32', scale: 0.01, unit: '°C', writable: true };
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  for (const [how, file] of Object.entries({
    pasted: GERMAN,
    'UTF-8 with a mark': Buffer.from(`\ufeff${GERMAN}`),
    'UTF-16': utf16(`\ufeff${GERMAN}`),
    'UTF-16, big-endian and without a mark': utf16(GERMAN).swap16(),
    'Windows-1252': Buffer.from(GERMAN.replace('€', '\x80'), 'latin1'),
    tabs: GERMAN.replaceAll(';', '\t'),
    commas: GERMAN.replaceAll(';', ',').replace('0,01', '"0,01"'),
    Markdown:
      '| Address | Name | Type | Scale | Unit | R/W |\n|--|--|--|--|--|--|\n| 16 | Wärme € | int32 | 0.01 | °C | RW |',
  })) {
    it(`takes it as ${how}`, () => {
      const { fields, skipped, notes } = imported(file);
      assert.deepEqual([fields, skipped, notes], [[FIELD], [], []]);
    });
  }

  it('never guesses the numbering, and follows each', () => {
    const file = lines('name,address', 'a,30001');
    const { problem } = importMap(file);
    assert.deepEqual([problem.code, problem.setting], ['AMBIGUOUS', 'numbering']);
    const placeBy = (numbering) =>
      imported(file, { numbering }).fields.map(({ table, address }) => [table, address])[0];
    assert.deepEqual(['wire', 'one', 'modicon'].map(placeBy), [
      [undefined, 30001],
      [undefined, 30000],
      ['input', 0],
    ]);
  });

  it('reads addresses as manuals write them', () => {
    for (const address of ['26', '0x001A', '1Ah', '0026', '26.0']) gives({ address }, { address: 26 });
    gives({ address: '30.001' }, { address: 30001 });
    gives({ address: '7.b8', type: '8BIT_FLAGS' }, { bits: '8-15' });
    gives({ address: '7.3', type: 'bool' }, { bits: '3' });
    gives({ address: '7.3', type: 'uint16' }, /seems to name a bit/);
    gives({ address: '0007-0010', type: 'ASCII' }, { dataType: 'string', quantity: 4, trim: true });
    gives({ address: '70000' }, /too high/);
    gives({ address: '0' }, /counts from 1/, { numbering: 'one' });
    const modicon = { numbering: 'modicon' };
    for (const address of ['40008', '400008', '4x0008']) gives({ address }, {}, modicon);
    gives({ address: '8' }, { table: 'coil' }, modicon);
    gives({ address: '10008' }, { table: 'discrete' }, modicon);
    gives({ address: '8', type: 'float' }, /holds bits/, modicon);
    for (const address of ['40000', '50001', '0x0008']) gives({ address }, /no Modicon number/, modicon);
    gives({ address: '30008', table: 'holding' }, /in the input table, not the holding/, modicon);
  });

  it('reads types, sizes and tables', () => {
    for (const [type, expected] of Object.entries({
      USHORT: {},
      'Unsigned 32 bit': { dataType: 'uint32' },
      '16-bit signed': { dataType: 'int16' },
      DINT: { dataType: 'int32' },
      int64_t: { dataType: 'int64' },
      'IEEE 754 float': { dataType: 'float32' },
      double: { dataType: 'float64' },
      int32sw: { dataType: 'int32', byteOrder: 'CDAB' },
      floatle: { dataType: 'float32', byteOrder: 'DCBA' },
      uint8le: { bits: '8-15' },
      BCD: { dataType: 'bcd16' },
      uint48: { dataType: 'uint48' },
      uint24: /24-bit/,
      DateTime: /"DateTime" is not known/,
      string: /no length/,
    })) {
      gives({ type }, expected);
    }
    gives({ type: 'int', length: '4 bytes' }, { dataType: 'int32' });
    gives({ type: 'text', 'Length (bytes)': '5' }, { dataType: 'string', quantity: 3, trim: true });
    gives({ words: '2' }, /no type/);
    gives(
      { words: '2' },
      { dataType: 'float32', byteOrder: 'CDAB' },
      { ...WIRE, dataType: 'float32', byteOrder: 'CDAB' },
    );
    gives({ 'byte order': 'little endian' }, /unclear/);
    gives({ 'Function code': '0x04' }, { table: 'input' });
    gives({ 'Function code': '03/06' }, { writable: true });
    gives({ type: 'Input Register' }, { table: 'input' });
    gives({ table: '3' }, /not holding, input/);
  });

  it('learns from the numbers whether a length counts bytes', () => {
    const file = lines('name,address,type,size', 'a,0,u32,4', 'b,2,string,8');
    assert.equal(imported(file).fields[1].quantity, 4);
  });

  it('reads scales, units and labels', () => {
    for (const scale of ['0.1', '0,1', 'x0.1', '/10', '1/10', '10^-1', '1E-1']) gives({ scale }, { scale: 0.1 });
    gives({ divisor: '100', offset: '−40' }, { scale: 0.01, offset: -40 });
    gives({ unit: '10mV' }, { scale: 10, unit: 'mV' });
    for (const unit of ['0,1 °C', '°C/10', '1/10 °C']) gives({ unit }, { scale: 0.1, unit: '°C' });
    for (const unit of ['1/min', 'm3', '01.c']) gives({ unit }, { unit });
    gives({ unit: '0.1V', scale: '0.1' }, { scale: 0.1, unit: 'V' });
    gives({ unit: '0.1V', scale: '0.01' }, /Keep one/);
    gives({ scale: '1,000' }, /could mean 1000 or 1/);
    gives({ scale: '1,000', offset: '0,5' }, { offset: 0.5 });
    gives({ scale: 'see note' }, /not a number/);
    for (const values of ['0=Off; 1=On', '0: Off 1: On']) gives({ values }, { labels: { 0: 'Off', 1: 'On' } });
    gives({ values: '0~100' }, { min: 0, max: 100 });
  });

  it('recognises formulas by their pattern, and runs none', () => {
    gives({ formula: 'x / 10 - 40' }, { scale: 0.1, offset: -40 });
    gives({ formula: '(x - 400) * 0.1;' }, { scale: 0.1, offset: -40 });
    gives({ formula: '0.5*x' }, { scale: 0.5 });
    gives({ formula: '(x >> 4) & 0x0F' }, { bits: '4-7' });
    for (const formula of [
      'globalThis.ran = 1',
      'x * x',
      'x > 9 ? null : x',
      'x*P',
      'x & 5',
      '(x+1)*(x+2)',
      "(x+1)*Math.pow(10,sf['1'])",
    ]) {
      gives({ formula }, /is not a scale/);
    }
    assert.equal(globalThis.ran, undefined);
  });

  it("takes ioBroker's scale factors by address, and one unit's rows", () => {
    const file = lines(
      '_address\tdeviceId\tname\tunit\ttype\tlen\tfactor\toffset\tformula',
      "10\t1\tW\tW\tint16be\t1\t5\t\tx * Math.pow(10, sf['12'])",
      '11\t1\tSF\t\tint16be\t1\t1\t0',
      '12\t1\tSF\t\tint16be\t1\t1\t0',
      "13\t1\tV\t\tint16be\t1\t1\t0\tx * Math.pow(10, sf['99'])",
      '10\t9\tW\tW\tfloatbe\t2\t1\t0',
    );
    const map = imported(file);
    assert.deepEqual(map.fields[0], { name: 'W', address: 10, dataType: 'int16', scaleBy: 'SF_12', unit: 'W' });
    assertSkipped(map, { 5: /"address 99"/, 6: /for unit "9"/ });
    assert.deepEqual(
      imported(file, { ...WIRE, unitid: 9 }).fields.map(({ dataType }) => dataType),
      ['float32'],
    );
  });

  it('asks about bare hexadecimal, a gain, and columns that it does not know', () => {
    const asks = (file, answer, expected) => {
      assert.equal(importMap(file, WIRE).problem.setting, Object.keys(answer)[0]);
      assert.deepEqual(imported(file, { ...WIRE, ...answer }).fields[0], { name: 'a', ...expected });
    };
    asks(lines('name,address', 'a,0010', 'b,001A'), { radix: 'hex' }, { address: 16 });
    asks(lines('name,address,gain', 'a,1,10'), { scaling: 'divide' }, { address: 1, scale: 0.1 });
    asks(lines('name,address,scale factor', 'a,1,-2'), { scaling: 'power' }, { address: 1, scale: 0.01 });
    asks(lines('5;z;a;V', '6;z;b;V'), { columns: 'address,-,name,unit' }, { address: 5, unit: 'V' });
  });

  it('lists each row that it cannot use with its line, past quoted line breaks and a stray quote', () => {
    const rows = [
      'name,address,scale,unit',
      '"two\nlines",1',
      '',
      'Settings',
      'Reserved,2',
      'b,3,2,5,V',
      ',4',
      'c,5',
      'c,5',
    ];
    const map = imported(lines(...rows));
    assertSkipped(map, { 5: /no address/, 6: /reserved/, 7: /more cells/, 8: /no name/, 10: /repeats line 9/ });
    assert.deepEqual(
      map.fields.map(({ name }) => name),
      ['two lines', 'c'],
    );
    assert.deepEqual(
      imported(lines('name,address', '"a,1', 'b,2')).fields.map(({ address }) => address),
      [1, 2],
    );
  });

  it('follows a second header, and takes no second address for an offset', () => {
    const { fields } = imported(lines('name,address,offset', 'a,101,1', 'b,103,3', 'Register,Name,Unit', '7,c,V'));
    assert.deepEqual(fields, [
      { name: 'a', address: 101 },
      { name: 'b', address: 103 },
      { name: 'c', address: 7, unit: 'V' },
    ]);
  });

  it('notes what it assumed', () => {
    const { notes } = imported(lines('name,address,type,unit,page', 'a,1,float,01.c,9', 'b,2,,,9'), WIRE);
    const linesOf = (pattern) => notes.find(({ message }) => pattern.test(message)).lines;
    assert.deepEqual([/"page"/, /holding table/, /"01.c"/, /uint16 is taken/, /shares a register/].map(linesOf), [
      [],
      [2, 3],
      [2],
      [3],
      [3],
    ]);
  });

  it('refuses what is too large, or no text', () => {
    const many = (count) => `name,address\n${Array.from({ length: count }, (_, i) => `f${i},${i}`).join('\n')}`;
    assert.equal(imported(many(10_000)).fields.length, 10_000);
    assert.match(importMap(many(10_001), WIRE).problem.message, /over 10000 fields/);
    assert.match(importMap(Buffer.alloc(5 * 2 ** 20 + 1, 'a')).problem.message, /over 5 MiB/);
    assert.match(importMap('a\n'.repeat(250_001)).problem.message, /over 250000 lines/);
    assert.match(importMap(`name,address\n${','.repeat(20_001)}`).problem.message, /^Line 2 has over/);
    assert.match(importMap(Buffer.from('\x7fELF\x02\0 and so on')).problem.message, /not text/);
  });

  it('accounts for every row, whatever the cells hold', () => {
    const cell = fc.oneof(
      fc.constantFrom('1', '0x2', '1,5', 'u32', 'string', '7.b3', '-', '10mV', '__proto__'),
      fc.stringMatching(/^[^"\t]{0,5}$/),
    );
    const rows = fc.array(fc.array(cell, { maxLength: 7 }), { maxLength: 6 });
    fc.assert(
      fc.property(rows, (all) => {
        const file = lines(
          'name\taddress\ttype\tlength\tscale\tunit\tvalues',
          ...all.map((cells, i) => [`n${i}`, ...cells].join('\t')),
        );
        const { fields, skipped } = imported(file, { ...WIRE, radix: 'decimal' });
        assert.equal(fields.length + skipped.length, all.length);
      }),
      { seed: 14, numRuns: 300 },
    );
  });
});

describe('exporting a map', () => {
  const register = { table: 'holding', dataType: 'int16', byteOrder: 'ABCD' };
  const NAMES = [
    '=1+1',
    '+x',
    '-x',
    '@x',
    "'x",
    '007',
    '1-2',
    'TRUE',
    'Mar 1',
    '__proto__',
    'a;b,"c"',
    'Reserved',
    '-',
  ];
  const FIELDS = [
    ...NAMES.map((name, address) => ({ name, address, ...register })),
    {
      name: 'all',
      address: 20,
      ...register,
      bits: '4-7',
      scale: 1.125,
      scaleBy: '007',
      offset: -40,
      unit: '10mV',
      invalid: ['0x000F', '0x8000'],
      writable: true,
    },
    {
      name: 'mode',
      address: 21,
      ...register,
      labels: { '-1': 'Fault', 0: 'Off' },
      description: '=cmd',
      deviceClass: 'enum',
    },
    { name: 'odd', address: 22, ...register, labels: { 0: 'a; 1=b' } },
    { name: 'text', address: 30, ...register, dataType: 'string', quantity: 4, trim: true },
    { name: 'relay', table: 'coil', address: 0 },
    { name: 'command', address: 40, ...register, writable: true, min: -1.125, max: 1e21, read: false, sync: '1st' },
    { name: 'model', address: 41, ...register, dataType: 'bcd32', alone: true },
    { name: 'enron', address: 50, ...register, dataType: 'int32', signMagnitude: true, wide: true },
  ];

  it('gives CSV that comes back the same, with no question', () => {
    const { map } = importMap(Buffer.from(exportMap(FIELDS)));
    assert.deepEqual(map, { format: 'export', fields: FIELDS, skipped: [], notes: [] });
  });

  it('leaves a spreadsheet nothing to run or convert', () => {
    const rows = exportMap(FIELDS).split('\r\n').slice(1);
    assert.deepEqual(
      rows.slice(0, 9).map((row) => row.split(',')[0]),
      NAMES.slice(0, 9).map((name) => `'${name}`),
    );
    assert.match(rows[NAMES.length], /,4\.\.7,/);
    assert.match(rows[NAMES.length + 1], /'=cmd/);
  });

  it('has a column for every key, which a spreadsheet may save in German', () => {
    const text = exportMap(FIELDS.slice(-3));
    assert.deepEqual(text.slice(1).split('\r')[0].replace('wireAddress', 'address').split(','), FIELD_KEYS);
    const german = text
      .replaceAll(',', ';')
      .replace('-1.1250', '-1,1250')
      .replaceAll('true', 'WAHR')
      .replaceAll('false', 'FALSCH');
    assert.deepEqual(importMap(german).map.fields, FIELDS.slice(-3));
  });

  it("keeps the map's own settings, as CSV and as JSON", () => {
    const settings = { maxGap: 4, maxRegisters: '${LONGEST}', joinWrites: true };
    const expected = { format: 'export', ...settings, fields: FIELDS, skipped: [], notes: [] };
    assert.deepEqual(importMap(exportMap(FIELDS, { ...settings, maxGap: '4', name: 'meter' })).map, expected);
    assert.deepEqual(importMap(JSON.stringify({ ...settings, fields: FIELDS })).map, expected);
  });

  it('reads the export of 0.2.0 as that did, with no question and no note', () => {
    const file = [
      '\ufeffname,table,wireAddress,dataType,byteOrder,quantity,bits,scale,scaleBy,offset,unit,labels,invalid,trim,writable,description,deviceClass,stateClass',
      "Input registers,holding,3,int16,ABCD,,,10,,-40,'0.1 V,,0x8000,,true,All 32 bit,voltage,measurement",
      'Mode,holding,3,uint16,ABCD,,,,,,,"0=Off; 1=On",,,,,,',
    ].join('\r\n');
    const first = {
      name: 'Input registers',
      address: 3,
      ...register,
      scale: 10,
      offset: -40,
      unit: '0.1 V',
      invalid: ['0x8000'],
    };
    const fields = [
      { ...first, writable: true, description: 'All 32 bit', deviceClass: 'voltage', stateClass: 'measurement' },
      { name: 'Mode', address: 3, ...register, dataType: 'uint16', labels: { 0: 'Off', 1: 'On' } },
    ];
    assert.deepEqual(importMap(file).map, { format: 'export', fields, skipped: [], notes: [] });
  });

  it("reads a map node's JSON too", () => {
    assert.deepEqual(importMap(JSON.stringify([{ type: 'tab' }, { fields: FIELDS }], null, '\t')).map.fields, FIELDS);
  });
});
