'use strict';
const assert = require('node:assert/strict');
const { loadExamples } = require('../examples/load');
const { useEditor } = require('./editor');

describe('the dashboard example', function () {
  this.timeout(120_000);
  const use = useEditor({ flows: loadExamples().Dashboard, packages: ['@flowfuse/node-red-dashboard'] });

  it('marks values as stale while their devices do not answer, also after a reload', async () => {
    const { page, red } = use.editor;
    const shown = (text) => page.getByText(text).first().waitFor();
    await page.goto(`${red.url}/dashboard/meter`);
    await shown(/^120\.\d+ kWh$/);
    assert.equal(await page.locator('.stale').count(), 0);

    await red.simulate('max3109-dashboard-chip', 'power', 'off');
    await Promise.all([shown('Voltage (stale)'), shown('Stale: nothing heard')]);
    await page.reload();
    await Promise.all([shown('Power (stale)'), shown(/Stale: no answer since/)]);
    await use.editor.picture('dashboard-stale');
    const filters = await page
      .locator('.nrdb-ui-widget.stale')
      .evaluateAll((all) => all.map((one) => globalThis.getComputedStyle(one).filter));
    assert.deepEqual(filters, Array(5).fill('grayscale(1)'));

    await red.simulate('max3109-dashboard-chip', 'power', 'on');
    await Promise.all([shown(/^120\.\d+ kWh$/), shown(/^\d+ satellites$/)]);
    await page.locator('.stale').first().waitFor({ state: 'detached' });
    assert.equal(await page.getByText('(stale)').count(), 0);
  });
});
