'use strict';
const assert = require('node:assert/strict');
const { loadExamples } = require('../examples/load');
const { until } = require('../support/until');
const { useEditor } = require('./editor');
const { cutText, faintText } = require('./legible');

describe('the dashboard example', function () {
  this.timeout(120_000);
  const use = useEditor({ flows: loadExamples().Dashboard, packages: ['@flowfuse/node-red-dashboard'] });
  const shown = (text) => use.editor.page.getByText(text).first().waitFor();

  const rows = (state) => use.editor.page.getByRole('cell', { name: state, exact: true }).count();

  /** How many separate strokes the chart's line has, by the columns of its canvas that hold the line's green. */
  const strokes = () =>
    use.editor.page.locator('.nrdb-ui-chart canvas').evaluate((canvas) => {
      const { data, width } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      const columns = Array(width).fill(' ');
      for (let at = 0; at < data.length; at += 4)
        if (data[at + 3] > 128 && data[at + 1] > data[at] + 50) columns[(at / 4) % width] = '#';
      return columns.join('').match(/#+/g)?.length ?? 0;
    });

  it('marks values as stale while their devices do not answer, also after a reload', async () => {
    const { page, red } = use.editor;
    await page.goto(`${red.url}/dashboard/meter`);
    // The first load of the dashboard's scripts is slow on a busy host.
    await page.getByText(/^\d+\.\d+ kWh$/).waitFor({ timeout: 60_000 });
    await until(async () => (await rows('online')) === 15, 'all units');
    await until(async () => (await page.locator('.stale').count()) === 0, 'nothing stale');
    await until(async () => (await strokes()) === 1, 'a line');

    await red.simulate('max3109-dashboard-chip', 'power', 'off');
    await Promise.all([shown('Voltage (stale)'), shown(/rpm\. Stale: .*\(offline\)/)]);
    await until(async () => (await rows('offline')) === 15, 'all units offline');
    await page.reload();
    await Promise.all([shown('Power (stale)'), shown(/Stale: last reading at/)]);
    await use.editor.picture('dashboard-stale');
    const filters = await page
      .locator('.nrdb-ui-widget.stale')
      .evaluateAll((all) => all.map((one) => globalThis.getComputedStyle(one).filter));
    assert.deepEqual(filters, Array(5).fill('grayscale(1)'));

    await red.simulate('max3109-dashboard-chip', 'power', 'on');
    await Promise.all([shown(/^\d+\.\d+ kWh$/), shown(/^\d+ rpm$/)]);
    await page.locator('.stale').first().waitFor({ state: 'detached' });
    assert.equal(await page.getByText('(stale)').count(), 0);
  });

  it('leaves a gap in the chart for that outage, also after a reload', async () => {
    await until(async () => (await strokes()) === 2, 'two strokes');
    await use.editor.page.reload();
    await until(async () => (await strokes()) === 2, 'two strokes after a reload');
    await use.editor.picture('dashboard-gap');
  });

  it("sets a drive's speed, and says when that has failed", async () => {
    const { page, red } = use.editor;
    const slider = page.getByRole('slider');
    await slider.press('Home');
    await shown(/^0 rpm$/);
    await slider.press('ArrowRight');
    await Promise.all([shown(/^10 rpm$/), shown(/^10 rpm, /)]);
    await use.editor.picture('dashboard-site');
    await red.inject('max3109-dashboard-write', { topic: 'pump', payload: 9000 });
    await shown(/above its max of 1500/);
  });

  it('calls a refusal one, and keeps the time of the last reading', async () => {
    const { page, red } = use.editor;
    // The meter of this wiring is unit 1, and has no such addresses.
    const moved = (fields) => fields.map((one) => ({ ...one, address: one.address + 9000 }));
    const refused = (node) => ({
      ...node,
      ...(node.fields && { fields: moved(node.fields) }),
      ...(node.wiring && { wiring: 'devices' }),
    });
    await red.deploy(loadExamples().Dashboard.map(refused));
    await page.reload();
    const line = page.locator('.nrdb-ui-widget', { hasText: 'Energy used' });
    let first;
    await until(
      async () =>
        /kWh\. Stale: last reading at .* \(answers, but gives no values/.test((first = await line.innerText())),
      () => `the refusal in: ${first}`,
    );
    await page.waitForTimeout(2500);
    assert.equal(await line.innerText(), first);
  });

  for (const width of [390, 1280]) {
    it(`shows all its text whole and with a contrast of 4.5 at ${width} px`, async () => {
      const { page } = use.editor;
      await page.setViewportSize({ width, height: 2600 });
      await page.reload();
      await Promise.all([shown(/answers, but/), shown('19200'), shown('260')]);
      await use.editor.picture(`dashboard-${width}`);
      const body = page.locator('body');
      assert.deepEqual({ cut: await cutText(body), faint: await faintText(body) }, { cut: [], faint: [] });
    });
  }
});
