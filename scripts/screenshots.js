'use strict';
// Makes the pictures in docs/images from the flows of `npm start`. An argument names the one to make. It needs `chromium` on the PATH.
const fs = require('node:fs');
const path = require('node:path');
const { chromium } = require('playwright-core');
const { startNodeRed } = require('../test/support/node-red');
const { demoFlows } = require('./demo');

/** Long enough for the chart to show a curve. */
const CHART_MS = 60_000;
const target = (name) => path.join(__dirname, '../docs/images', `${name}.png`);

function chromiumPath() {
  const found = process.env.PATH.split(path.delimiter)
    .map((folder) => path.join(folder, 'chromium'))
    .find((file) => fs.existsSync(file));
  if (!found) throw new Error('There is no chromium on the PATH. On Debian: apt install chromium.');
  return found;
}

async function open(browser, url, width, height) {
  const page = await browser.newPage({ viewport: { width, height }, deviceScaleFactor: 1.5 });
  page.setDefaultTimeout(60_000);
  await page.goto(url);
  return page;
}

async function openEditor(browser, url, width, height) {
  const page = await open(browser, url, width, height);
  await page.waitForFunction('window.RED?.workspaces.active()');
  await page.locator('#red-ui-loading-progress').waitFor({ state: 'hidden' });
  await page.evaluate("RED.menu.setSelected('menu-item-sidebar', false)");
  return page;
}

async function flow(browser, url) {
  const page = await openEditor(browser, url, 1200, 820);
  await page.locator('#red-ui-palette-search input').pressSequentially('max3109');
  await page.locator('#red-ui-palette-search input').blur();
  await page.waitForTimeout(2000);
  await page.screenshot({ path: target('flow') });
  await page.close();
}

async function uartForm(browser, url) {
  const page = await openEditor(browser, url, 1080, 1000);
  await page.evaluate("RED.editor.editConfig('', 'max3109-uart', 'max3109-dashboard-uart0')");
  await page.getByRole('tab', { name: 'Registers' }).click();
  await page.mouse.move(0, 0);
  await page.waitForTimeout(1000);
  await page.locator('.red-ui-tray').screenshot({ path: target('uart-form') });
  await page.close();
}

async function monitor(browser, url) {
  const page = await open(browser, url, 1040, 620);
  await page.waitForFunction('window.RED?.workspaces.active()');
  await page.locator('#red-ui-loading-progress').waitFor({ state: 'hidden' });
  await page.evaluate("RED.sidebar.show('max3109')");
  await page.waitForTimeout(4000);
  await page.screenshot({ path: target('monitor') });
  await page.close();
}

async function firstBytes(browser, url) {
  const page = await openEditor(browser, url, 1080, 820);
  await page.evaluate(`
    RED.view.importNodes([{ id: 'new', type: 'max3109-in', port: '', x: 200, y: 40, wires: [[]] }], { touchImport: true });
    RED.editor.edit(RED.nodes.node('new'));
  `);
  await page.getByLabel(/^Set up a/).check();
  await page.locator('[data-answer="where"]').selectOption('spi');
  await page.addStyleTag({ content: '#red-ui-notifications { display: none }' });
  await page.mouse.move(0, 0);
  await page.waitForTimeout(1000);
  await page.locator('.red-ui-tray').screenshot({ path: target('first-bytes') });
  await page.close();
}

async function dashboard(browser, url, startedAt) {
  const page = await open(browser, `${url}/dashboard`, 1280, 900);
  await page.mouse.move(0, 0);
  await page.waitForTimeout(Math.max(3000, startedAt + CHART_MS - Date.now()));
  await page.screenshot({ path: target('dashboard') });
  await page.close();
}

/** Follows the guide to an energy meter, with its table. It replaces the flows, so it comes last. */
async function mapForm(browser, url, _startedAt, red) {
  await red.deploy(require('../examples/14 - Register map.json'));
  const guide = fs.readFileSync(path.join(__dirname, '../docs/guides/energy-meter.md'), 'utf8');
  const page = await openEditor(browser, url, 1200, 900);
  await page.evaluate("RED.editor.editConfig('', 'max3109-map', 'max3109-register-map-map')");
  await page.getByText('Import a table').click();
  await page.getByLabel('The table to import').fill(/```csv\n([^`]*)/.exec(guide)[1]);
  await page.getByLabel('Addresses count').selectOption('modicon');
  await page.getByRole('button', { name: "Replace the map's fields" }).click();
  await page.getByLabel('Order of field 3').selectOption('CDAB');
  await page.getByRole('button', { name: 'Read now' }).click();
  await page.locator('.max3109-value').nth(2).click();
  await page.getByText('Click the value that is right').waitFor();
  await page.mouse.move(0, 0);
  await page.locator('.red-ui-tray').screenshot({ path: target('map-form') });
  await page.close();
}

async function main() {
  const browser = await chromium.launch({ executablePath: chromiumPath() });
  let red;
  try {
    red = await startNodeRed({ flows: demoFlows(), packages: ['@flowfuse/node-red-dashboard'] });
    const startedAt = Date.now();
    const takes = [uartForm, firstBytes, monitor, dashboard, flow, mapForm].filter(
      ({ name }) => name === (process.argv[2] ?? name),
    );
    for (const take of takes) await take(browser, red.url, startedAt, red);
  } finally {
    await browser.close();
    await red?.stop();
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
