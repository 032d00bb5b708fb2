'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { until } = require('../support/until');
const { workbook } = require('../modbus/map/workbook');
const { flowOf, useEditor } = require('./editor');

const TABLE = `Meter EM-1, input registers
Register;Name;Type;Unit
30001;Voltage;float;V
30003;<img src=x>;float;A
30005;Power;float;W
30013;Clock;DateTime;
30015;Temperature;S16;0,1 °C
`;

describe("the map's form", function () {
  this.timeout(90_000);
  const use = useEditor();
  const press = (name) => use.editor.form.getByRole('button', { name, exact: true }).click();
  const labelled = (label) => use.editor.form.getByLabel(label, { exact: true });
  const values = () => use.editor.form.locator('.max3109-value:visible').allInnerTexts();
  const says = (selector, pattern) =>
    until(async () => pattern.test(await use.editor.textOf(selector)), String(pattern));
  const option = (name) => use.editor.form.locator(`[data-option="${name}"] > :is(select, input)`);

  async function open(id, map, modbus = {}) {
    const nodes = {
      uart: ['uart', { chip: 'chip' }],
      meter: ['modbus', { port: 'uart', wires: [['debug']], ...modbus }],
    };
    const debug = { id: 'debug', type: 'debug', z: 'tab', x: 500, y: 50 };
    await use.editor.load([
      ...flowOf({ ...nodes, ...(map && { map: ['map', map] }) }, { bus: { wiring: 'devices' } }),
      debug,
    ]);
    await use.editor.open(id);
    return use.editor;
  }

  it('goes from a pasted table to live values, and then to messages', async () => {
    const editor = await open('meter');
    await editor.set({ pollMs: '500' });
    await editor.form.locator('#node-input-btn-map-add').click();
    await editor.shown('max3109-map');
    await labelled('The table to import').fill(TABLE);
    await says('[data-verdict]', /does not say how its addresses count/);
    assert.equal(await editor.form.locator('[data-take]').isVisible(), false);
    await option('numbering').selectOption('modicon');
    assert.match(await editor.textOf('[data-outcome]'), /Skipped line 6: The type "DateTime"/);
    await editor.picture('map-import');
    await press('Use these fields');
    assert.match(await editor.textOf('[data-reads]'), /2 requests.*input 0–5\s+input 14/s);

    await press('Read now');
    await says('[data-live-status]', /Read 4 of 4/);
    assert.match((await values()).join('|'), /^2[23]\d\.\d+ V\|\d\.\d+ A\|[\d.]+ W\|2\d(\.\d)? °C$/);
    assert.equal(await editor.page.locator('img[src="x"]').count(), 0);
    await editor.save();
    // Node-RED tells of the new choice a moment after the tray has closed.
    await editor.field('fc').waitFor({ state: 'hidden' });
    await editor.picture('modbus-with-map');
    await editor.save();
    await editor.deploy();
    const [{ payload, units }] = await editor.red.received('debug');
    assert.deepEqual([Math.round(payload.Voltage / 10), units.Temperature], [23, '°C']);
  });

  it('shows other byte orders and addresses, and one click mends one field or all', async () => {
    const wrong = { table: 'input', dataType: 'float32', byteOrder: 'CDAB' };
    const fields = [
      { name: 'V', address: 1, ...wrong },
      { name: 'Hz', address: 9, ...wrong },
      { name: 'far', address: 900 },
    ];
    const editor = await open('map', { fields });
    await press('Read now');
    await says('[data-live-status]', /Read 2 of 3.*exception 2/);
    assert.equal((await values())[2], 'refused');
    await editor.form.locator('.max3109-value').first().click();
    await labelled('Make the same change to every field of this table').check();
    await editor.picture('map-alternatives');
    assert.equal(await editor.form.locator('.max3109-alternatives button').count(), 12);
    await editor.form.getByRole('button', { name: /^0 ABCD: 2[23]\d\./ }).click();
    await until(async () => Math.round((await values())[1]) === 50);

    await labelled('Address of field 2').fill('6');
    assert.equal((await values()).length, 2, 'An edited row shows no value.');
    await labelled('Unit').fill('9');
    await press('Read now');
    await says('[data-live-status]', /Nothing could be read.*nit 9/);
    await editor.save();
    assert.deepEqual((await editor.saved('map')).fields[0], { name: 'V', address: 0, ...wrong, byteOrder: 'ABCD' });
  });

  it('takes a file whose columns the user assigns, edits every key, and exports', async () => {
    const editor = await open('map', { fields: [{ name: 'kept', address: 0, note: 'mine' }] });
    await editor.form.getByText('Import a table').click();
    const buffer = Buffer.from('101\t=Wärme\n102\tMode\n', 'latin1');
    await editor.form.locator('[data-file]').setInputFiles({ name: 'list.txt', mimeType: 'text/plain', buffer });
    await says('[data-verdict]', /No column of addresses.*below, under “What each column holds”/);
    await labelled('Column 1').last().selectOption('address');
    await labelled('Column 2').last().selectOption('name');
    await option('numbering').selectOption('one');
    await press('Add to them');

    await labelled('Search').fill('mode');
    await labelled('More of field 3').click();
    await labelled('Bits').fill('4-17');
    assert.match(await editor.textOf('[data-field="3"]'), /not within bits 0 to 15/);
    await labelled('Bits').fill('4-7');
    await labelled('Labels').fill('0=Off; 1=On');
    await labelled('Writable').check();
    await editor.picture('map-more');
    const [download] = await Promise.all([editor.page.waitForEvent('download'), press('Export as CSV')]);
    assert.match(
      fs.readFileSync(await download.path(), 'utf8'),
      /\n'=Wärme,holding,100,.*\nMode,holding,101,.*4\.\.7.*true/s,
    );
    await editor.save();
    const [kept, , mode] = (await editor.saved('map')).fields;
    assert.deepEqual([kept.note, mode.bits, mode.labels, mode.writable], ['mine', '4-7', '0=Off; 1=On', true]);
  });

  it('keeps limits and a field that is not polled, and warns of an overlap until the field is read alone', async () => {
    const fields = [
      { name: 'Volts', address: 10, dataType: 'uint32' },
      { name: 'Model', address: 11 },
    ];
    const editor = await open('map', { fields });
    assert.match(await editor.textOf('[data-field="2"]'), /"Model" overlaps "Volts"/);
    await editor.form.locator('[data-field="2"] [aria-expanded]').click();
    await labelled('Read alone').check();
    assert.doesNotMatch(await editor.textOf('[data-field="2"]'), /overlaps/);
    await labelled('Lowest to write').fill('0');
    await labelled('Polled').uncheck();
    await editor.picture('map-keys');
    await editor.save();
    const saved = await editor.saved('map');
    assert.deepEqual(saved.fields[1], { ...fields[1], alone: true, min: '0', read: false });
    assert.ok(!saved.joinWrites);
  });

  it('saves a paste that was not taken into an empty map', async () => {
    const editor = await open('map', {});
    await labelled('The table to import').fill('- name: Door\n  address: 3\n  input_type: coil');
    await says('[data-verdict]', /1 field found/);
    await editor.save();
    assert.deepEqual((await editor.saved('map')).fields, [{ name: 'Door', table: 'coil', address: 3 }]);
  });

  const paste = async (text) => {
    if (!(await labelled('The table to import').isVisible())) await use.editor.form.getByText('Import a table').click();
    await labelled('The table to import').fill(text);
  };
  const savedNames = async () => (await use.editor.saved('map')).fields.map(({ name }) => name);

  it('adds a paste to the fields at Update, and no field twice', async () => {
    const editor = await open('map', { fields: [{ name: 'a', address: 0 }] });
    await paste('name,wireAddress\na,5\nb,6');
    await says('[data-untaken]', /Update adds 2 fields.*1 has the name of another field/);
    await editor.save();
    assert.deepEqual(await savedNames(), ['a', 'a_5', 'b']);

    await editor.open('map');
    await paste('name,wireAddress\nb,6\nc,7');
    await press('Add to them');
    await editor.form.getByText('Import a table').click();
    await press('Add to them');
    await editor.save();
    assert.deepEqual([await savedNames(), await editor.invalid()], [['a', 'a_5', 'b', 'c'], []]);
  });

  it('keeps a paste whose question was not answered at Update, and says so', async () => {
    const editor = await open('map', { fields: [{ name: 'a', address: 0 }] });
    await paste('name,address\nb,6');
    await editor.save();
    await editor.page.getByText('The table was not imported').waitFor();
    await editor.open('map');
    await option('numbering').selectOption('one');
    await editor.save();
    assert.deepEqual(await savedNames(), ['a', 'b']);
  });

  it("exports the map's own settings, and takes them back", async () => {
    const editor = await open('map', {
      fields: [{ name: 'a', address: 0 }],
      maxGap: 4,
      maxRegisters: 60,
      joinWrites: true,
    });
    const [download] = await Promise.all([editor.page.waitForEvent('download'), press('Export as CSV')]);
    const file = fs.readFileSync(await download.path(), 'utf8');
    await editor.cancel();
    await open('map', { fields: [{ name: 'other', address: 9 }] });
    await paste(file);
    await press("Replace the map's fields");
    await editor.save();
    const { maxGap, maxRegisters, joinWrites } = await editor.saved('map');
    assert.deepEqual([await savedNames(), Number(maxGap), Number(maxRegisters), joinWrites], [['a'], 4, 60, true]);
  });

  it('loads the reader for a workbook only when it is given one, and asks what that leaves open', async () => {
    const editor = await open('map', {});
    assert.equal(await editor.page.evaluate('typeof max3109ReadWorkbook'), 'undefined');
    const header = ['Name', 'Address', 'Type', 'Scalefactor', 'bus-unit'];
    const buffer = workbook({
      'Input registers': [header, ['Volts', 840, 'uint16', 10, 'V'], ['Serial', 800, 'string[6]', 1]],
      '<b>Settings</b>': [header, ['Limit', 1, 'uint16', 1]],
    });
    await editor.form.locator('[data-file]').setInputFiles({ name: 'list.xlsx', mimeType: 'application/zip', buffer });
    await says('[data-verdict]', /on the sheet "Input registers" or "<b>Settings<\/b>"/);
    await option('sheet').selectOption('Input registers');
    await option('numbering').selectOption('wire');
    await says('[data-verdict]', /"Scalefactor" holds 10.*under “The scale column”/);
    await option('scaling').selectOption('divide');
    await editor.picture('map-workbook');
    await editor.save();
    const [{ table, scale, unit }, { quantity }] = (await editor.saved('map')).fields;
    assert.deepEqual([table, scale, unit, quantity], ['input', 0.1, 'V', 6]);
  });

  it('leaves the map as it was on Cancel', async () => {
    const fields = [{ name: 'a', address: 0 }];
    const editor = await open('map', { fields });
    await labelled('Name of field 1').fill('b');
    await press('Add a field');
    await editor.cancel();
    assert.deepEqual([(await editor.saved('map')).fields, await editor.invalid()], [fields, []]);
  });

  it('draws one page of 10,000 fields, searches them all, and refuses one more', async () => {
    const fields = Array.from({ length: 10_000 }, (_, i) => ({
      name: `value ${i}`,
      address: 2 * i,
      dataType: 'float32',
      unit: 'V',
    }));
    const editor = await open('map', { fields }, { map: 'map' });
    assert.equal(await editor.form.locator('[data-field]').count(), 50);
    await labelled('Search').fill('value 9876');
    assert.equal(await labelled('Address of field 9877').inputValue(), '19752');
    await press('Add a field');
    assert.match(await editor.notes('fields'), /up to 10000 fields/);
    await editor.cancel();
  });

  it("edits the further keys in a Modbus node's own list, and gives a new node no map", async () => {
    const editor = await open(
      'meter',
      { fields: [{ name: 'a', address: 0 }] },
      { fields: [{ name: 'heat', address: 14 }] },
    );
    await labelled('More of value 1').click();
    await labelled('Offset').fill('-40');
    await editor.picture('modbus-more');
    await editor.save();
    const saved = await editor.saved('meter');
    assert.deepEqual([saved.fields, saved.map || ''], [[{ name: 'heat', address: 14, offset: '-40' }], '']);
    const id = await editor.drop('max3109-modbus');
    await editor.open(id);
    await editor.save();
    assert.equal((await editor.saved(id)).map, '');
  });
});
