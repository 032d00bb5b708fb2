'use strict';
// Tables as makers and other programs write them.
const assert = require('node:assert/strict');
const { encodeFields, parseMap } = require('../../../dist/src/modbus/map');
const { appendTo } = require('../../../dist/src/modbus/map/import/append');
const { checkField, checkTogether } = require('../../../dist/src/modbus/map/fields');
const { asked, assertSkipped, gives, imported, importMap, lines, noted } = require('./import');

const WIRE = { numbering: 'wire' };
const text = (quantity) => ({ dataType: 'string', quantity, trim: true });

describe('a column of scales', () => {
  const table = (title, ...cells) => lines(`Name,Address,${title}`, ...cells.map((cell, at) => `f${at},${at},${cell}`));
  const scales = (file, scaling) => imported(file, { ...WIRE, scaling }).fields.map(({ scale = 1 }) => scale);

  it('is asked about under a title such as Scalefactor, whatever the cells hold', () => {
    const file = 'Name,Address,Type,Scalefactor\nVolts,840,uint16,10\nSeconds,846,uint16,0.01';
    assert.equal(asked(file), 'scaling');
    assert.deepEqual(scales(file, 'divide'), [0.1, 100]);
    for (const title of ['Scale factor', 'Gain', 'SF', 'Modbus scaling factor', 'Skalierungsfaktor', 'Gain (x)'])
      for (const cell of ['10', '0.1', '1', '-2'])
        assert.equal(asked(table(title, cell)), 'scaling', `${title} ${cell}`);
    assert.equal(asked(table('Scaling', '0.1', '10')), 'scaling');
  });

  it('multiplies under Scale and Factor, and does what a title or a cell says', () => {
    for (const title of ['Scale', 'Factor', 'Gain (multiply by)'])
      assert.deepEqual(scales(table(title, 10, 0.01)), [10, 0.01]);
    assert.deepEqual(scales(table('Scale (divide by)', 10)), [0.1]);
    assert.deepEqual(scales(table('Scale (exponent)', -2)), [0.01]);
    assertSkipped(imported(table('Scale', 'n/a', '#N/A')), { 3: /"#N\/A" is not a number/ });
    assert.deepEqual(scales(table('Gain', '/10', '10^-2')), [0.1, 0.01]);
  });
});

describe('long and prefixed names', () => {
  it('gives a text of the size in its type, and the unit under bus-unit', () => {
    const map = imported('Name,Address,Type,bus-unit\nSerial,800,string[6],\nVolts,840,uint16,V');
    assert.deepEqual(map.fields, [
      { name: 'Serial', address: 800, ...text(6) },
      { name: 'Volts', address: 840, unit: 'V' },
    ]);
    assert.deepEqual(noted(map, /count registers, not bytes/), [2]);
  });

  it('learns from the next address whether the size of a text counts bytes', () => {
    assert.equal(imported('Name,Address,Type\na,0,STRING(20)\nb,10,u16').fields[0].quantity, 10);
    gives({ type: 'char[12]' }, text(6));
    gives({ type: 'ASCII (8 bytes)' }, text(4));
    gives({ type: 'string[6]', words: '3' }, text(3));
  });

  it('finds a header of long titles only', () => {
    const file = lines(
      'Name of the measured value;Modbus input register address;Modbus data type;Physical unit;Length (bits)',
      'Power;12;signed;W;32',
    );
    assert.deepEqual(imported(file, WIRE).fields, [
      { name: 'Power', table: 'input', address: 12, dataType: 'int32', unit: 'W' },
    ]);
    assert.equal(imported('Name,Address (0-based)\na,4', {}).fields[0].address, 4);
  });

  it('takes no column for what only a word of its title is, and says so', () => {
    const map = imported(
      lines(
        'service-name,Description,Address,Byte offset,Device type,Default value',
        'grid,a,1,2,meter,5',
        'grid,b,2,9,meter,5',
      ),
    );
    assert.deepEqual(map.fields[0], { name: 'a', address: 1 });
    noted(map, /"service-name", "Byte offset", "Device type" and "Default value"/);
  });

  it('reads long cells, but only if it understands every word of a type', () => {
    gives({ type: 'MB_TYPE_INT32' }, { dataType: 'int32' });
    gives({ type: "signed 16-bit value (two's complement)" }, { dataType: 'int16' });
    gives({ type: 'UINT32 (low word first)' }, { dataType: 'uint32', byteOrder: 'CDAB' });
    gives({ type: 'int16 (sign-magnitude)' }, { dataType: 'int16', signMagnitude: true });
    for (const type of ['uint16[4]', 'int[16]', 'int16 (x10)', 'uint32 (little endian)', 'UTF-16', 'uint16 inverted'])
      gives({ type }, /is not known/);
    for (const table of ['Input Register (read only)', 'MB_INPUT_REGISTER', 'Analog input registers'])
      gives({ table }, { table: 'input' });
    gives({ access: 'Read/Write (installer)' }, { writable: true });
    gives({ access: 'WO' }, { writable: true, read: false });
  });
});

describe('titles', () => {
  it('give the table and the type of the rows under them', () => {
    const file = 'INPUT REGISTER - READ ONLY\tAll 16 bit signed\nAddress\tUnits\tName\n17\t0.1°C\tOutside';
    const map = imported(file, WIRE);
    assert.deepEqual(map.fields, [
      { name: 'Outside', table: 'input', address: 17, dataType: 'int16', scale: 0.1, unit: '°C' },
    ]);
    assert.deepEqual(noted(map, /in the input table, of the type 16 bit signed, read-only/), [1]);
  });

  it('hold for their own part, or from the top for every part, and yield to a row', () => {
    const file = lines(
      'All values are float32; low word first',
      'Input registers\tAll 16 bit signed',
      'Address\tName\tType',
      '1\ta',
      '2\tb\tuint16',
      '4.2 Holding registers (read/write)',
      'Address\tName\tType',
      '1\tc',
      'Coils',
      '1\td',
      'Heating coil sensors',
      '2\te',
    );
    const map = imported(file, WIRE);
    assert.deepEqual(map.fields, [
      { name: 'a', table: 'input', address: 1, dataType: 'int16', byteOrder: 'CDAB' },
      { name: 'b', table: 'input', address: 2, byteOrder: 'CDAB' },
      { name: 'c', address: 1, dataType: 'float32', byteOrder: 'CDAB', writable: true },
      { name: 'd', table: 'coil', address: 1 },
      { name: 'e', table: 'coil', address: 2 },
    ]);
    assertSkipped(map, { 11: /not a number/ });
  });

  it('are not guessed at', () => {
    const under = (title) => `${title}\nName,Address\na,1`;
    for (const title of ['Input and holding registers', 'Meter 3x230 V', 'Fan coil unit', 'Board with 4x relays'])
      noted(imported(under(title), WIRE), /No table is named/);
    for (const title of ['Divide all values by 10', 'All 16 bit unsigned except temperatures'])
      assert.deepEqual(noted(imported(under(title)), /not fully understood/), [1]);
    assertSkipped(imported('All 16 bit signed\nName,Address,Words\na,1,2'), { 3: /its title's type/ });
    assert.equal(asked(under('All values are little-endian')), 'byteOrder');
  });
});

describe('ranges', () => {
  it('become limits, so that a value outside them is not written', () => {
    const { map } = importMap('Name;Address;Access;Values\nAlarm level;5;RW;0~100', WIRE);
    assert.deepEqual([map.fields[0].min, map.fields[0].max], [0, 100]);
    assert.throws(() => encodeFields(parseMap(map).value, { 'Alarm level': 250 }, {}), /100/);
  });

  it('are read however they are written', () => {
    for (const range of [
      '-10 to 50',
      '-10..+50',
      '−10…50 °C',
      '-10-50',
      '[-10, 50]',
      '[-10,50]',
      '-10°C ~ 50°C',
      '50 bis -10',
    ])
      gives({ range }, { min: -10, max: 50 });
    gives({ 'Min. value': '1', Maximum: '0xFF' }, { min: 1, max: 255 });
    gives({ values: '0=Off; 1=On', 'Setting range': '0-1' }, { labels: { 0: 'Off', 1: 'On' }, min: 0, max: 1 });
  });

  it('are kept beside a scale only if it is clear which value they are of', () => {
    const file = (range) => `Name;Address;Unit;Range\nx;7;0.1 V;${range}`;
    const limits = (range, ranges) =>
      imported(file(range), { ...WIRE, ranges }).fields.map(({ min, max }) => [min, max])[0];
    assert.deepEqual(limits('0~60.0'), [0, 60]);
    assert.deepEqual(limits('0~60 V'), [0, 60]);
    assert.deepEqual(limits('10~600', 'raw'), [1, 60]);
    assert.deepEqual(limits('10~600', 'scaled'), [10, 600]);
    assert.deepEqual(limits('10~600'), [undefined, undefined]);
    noted(imported(file('10~600')), /raw or of the scaled/);
    noted(imported(file('0~600 mV')), /it is in "mV"/);
    noted(imported(file('see table 3')), /not kept/);
  });
});

describe('a part of a register', () => {
  it('is read where its row says', () => {
    gives({ address: '7 (high byte)', type: 'uint8' }, { bits: '8-15' });
    gives({ address: '7.b4-7' }, { bits: '4-7' });
    gives({ type: 'int8 (low byte)' }, { dataType: 'int16', bits: '0-7' });
    gives({ type: 'uint8', bit: 'High byte' }, { bits: '8-15' });
    gives({ type: '4 bit', bit: '4' }, { bits: '4-7' });
    gives({ type: 'bool', bit: 'Bit3' }, { bits: '3' });
  });

  it('is never read as the whole register', () => {
    for (const type of ['bit', 'bool', '4bit']) gives({ type }, /does not say which/);
    gives({ length: '1 byte' }, { bits: '0-7' });
    gives({ length: '1 byte', type: 'uint16' }, /less than a register/);
    gives({ type: 'bool', values: '0=Off; 1=On' }, { labels: { 0: 'Off', 1: 'On' } });
    assertSkipped(imported('name,address,type\nHour,7,uint8\nMinute,7,uint8'), { 2: /which/, 3: /which/ });
    const beside = imported('name,address,type\na,7,4bit\nb,7.b4,4bit');
    assert.deepEqual([beside.fields.map(({ bits }) => bits), noted(beside, /lowest bits/)], [['0-3', '4-7'], [2]]);
  });

  it('and a type that is not the size of its range of addresses, are skipped', () => {
    gives({ address: '7-8', type: 'uint16' }, /takes 2 registers/);
    gives({ address: '7-8', type: 'double' }, /takes 2 registers/);
    gives({ address: '7.b3', table: 'coil' }, /single bits/);
  });
});

describe("ioBroker's TSV", () => {
  const HOLDING = '_address name type len factor offset formula poll wp cw';
  const file = (header, ...rows) => [header, ...rows].join('\n').replaceAll(' ', '\t').replaceAll('_\t', '\t');
  const MODICON = { numbering: 'modicon' };

  it('is read as the adapter reads it', () => {
    const map = imported(
      file(
        HOLDING,
        '97667 far uint16be 2 0 0 _ true false false',
        '40002 milli uint16be 1 5 0 x*Math.pow(10,-3) true false false',
        '40003 command uint16be 1 1,000 0 _ false true false',
        '40004 wide string16 4 1 0 _ true false false',
        '40010 raw rawhex 2 10 0 _ true false false',
        '40020 long rawhex 8 1 0 _ true false false',
        "40030 kilo int16be 1 1 0 x*Math.pow(10,sf['97667']-3) true false false",
      ),
      MODICON,
    );
    assert.deepEqual(map.fields, [
      { name: 'far', address: 57666 },
      { name: 'milli', address: 1, scale: 0.001 },
      { name: 'command', address: 2, read: false },
      { name: 'raw', address: 9, dataType: 'uint32' },
      { name: 'kilo', address: 29, dataType: 'int16', scale: 0.001, scaleBy: 'far' },
    ]);
    assertSkipped(map, { 5: /UTF-16/, 7: /8 registers/ });
    assert.deepEqual(noted(map, /as a pulse/), [4]);
  });

  it('shows its table by its columns, unless another is chosen', () => {
    const tableOf = (header, row, options = WIRE) => imported(file(header, row), options).fields[0].table ?? 'holding';
    assert.equal(tableOf('_address name type cw', '5 a uint16be false'), 'input');
    assert.equal(tableOf('_address name poll cw', '5 a true false'), 'coil');
    assert.equal(tableOf('_address name cw', '10005 a false', MODICON), 'discrete');
    assert.equal(tableOf('_address name type cw', '5 a uint16be false', { ...WIRE, table: 'holding' }), 'holding');
  });
});

describe('the wrong file', () => {
  it('is named, if its format is known', () => {
    for (const [file, name] of [
      ['[agent]\n[[inputs.modbus]]\n  holding_registers = [{ name = "v", address = [0] }]', /Telegraf/],
      ['Bridge modbus:serial:meter [ id=1 ] {', /openHAB/],
      ['meters:\n  power:\n    source: modbus\n    register:\n      address: 12', /evcc/],
      ['[{"type": "modbus-read", "adr": "1"}]', /node-red-contrib-modbus/],
      ['<?xml version="1.0"?>\n<sunSpecModels v="1">', /SunSpec model as XML/],
      ['%PDF-1.7', /a PDF/],
      [Buffer.from('d0cf11e0a1b11ae1'.padEnd(1024, '0'), 'hex'), /old .xls/],
    ]) {
      assert.match(importMap(file).problem.message, name);
    }
  });

  it('is refused before all of it is parsed', () => {
    // Whole, the fault at the end would be found instead.
    for (const file of [`{"a": [${'1,'.repeat(500_000)}}`, `[${'{"address":1},'.repeat(100_000)}}`])
      assert.match(importMap(file).problem.message, /far more than a map can use/);
    for (const nested of ['['.repeat(100_000), '{"a":'.repeat(100_000), `\n${'- '.repeat(100_000)}x`])
      assert.match(importMap(`address: 1\nb: ${nested}`).problem.message, /nested over 64 levels/);
  });
});

describe('adding an import to a map', () => {
  const { fields } = importMap('name,address,scale\nW,1,W_SF\nW_SF,2,', WIRE).map;

  it('adds nothing that is there already, however it was typed', () => {
    assert.deepEqual(appendTo(fields, fields), { added: [], repeated: 2, renamed: 0 });
    assert.deepEqual(appendTo([{ name: 'W_SF', address: '0x2' }], fields).added, [fields[0]]);
  });

  it('gives another field of the same name its own, which its users follow, and does so once', () => {
    const kept = [{ name: 'W_SF', address: 9 }];
    const { added, renamed } = appendTo(kept, fields);
    assert.deepEqual(
      [added, renamed],
      [
        [
          { ...fields[0], scaleBy: 'W_SF_2' },
          { ...fields[1], name: 'W_SF_2' },
        ],
        1,
      ],
    );
    assert.deepEqual(appendTo([...kept, ...added], fields).added, []);
  });

  it('leaves no name twice unnoticed, even in one and the same row', () => {
    const row = checkField({ name: 'a', address: 0 });
    assert.match(checkTogether([row, row])[1].problems[0].message, /used twice/);
  });
});
