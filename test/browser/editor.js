'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { chromium } = require('playwright-core');
const { startNodeRed } = require('../support/node-red');
const { until } = require('../support/until');

/** On a busy machine the editor takes far longer to load than to answer a click. */
const LOAD_MS = 60_000;

function findChromium() {
  const files = process.env.PATH.split(path.delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser'].map((name) => path.join(folder, name)),
  );
  const found = files.find((file) => fs.existsSync(file));
  if (!found) throw new Error('These tests need chromium on the PATH. On Debian: apt install chromium.');
  return found;
}

/** Node-RED's editor in a browser, worked as a user would. */
class Editor {
  /** Uncaught errors, and those that Node-RED catches around a node's code and only logs. */
  errors = [];

  /** `options` are `startNodeRed`'s. The two variables choose another Node-RED, and the Node.js that runs it. */
  static async start(options) {
    const { EDITOR_NODE_RED: nodeRed, EDITOR_NODE_JS: execPath } = process.env;
    const red = await startNodeRed({ nodeRed, execPath, ...options });
    try {
      const browser = await chromium.launch({ executablePath: findChromium() });
      return new Editor(red, browser, await browser.newPage({ viewport: { width: 1400, height: 1100 } }));
    } catch (error) {
      await red.stop();
      throw error;
    }
  }

  constructor(red, browser, page) {
    Object.assign(this, { red, browser, page });
    page.setDefaultTimeout(20_000);
    page.setDefaultNavigationTimeout(LOAD_MS);
    page.on('pageerror', (error) => this.errors.push(error.stack));
    page.on('console', (line) => {
      if (/^(onedit\w+|Validation error|Definition error|\[.*max3109)/.test(line.text())) this.errors.push(line.text());
    });
    page.on('dialog', (dialog) => void dialog.accept());
  }

  async stop() {
    await this.browser.close();
    await this.red.stop();
  }

  /** Deploys a flow and opens the editor on it. */
  async load(flow) {
    await this.page.goto('about:blank');
    await this.red.deploy(flow);
    this.red.forget();
    await this.page.goto(this.red.url);
    await this.loaded();
  }

  async loaded() {
    await this.page.waitForFunction('window.RED?.workspaces.active()', undefined, { timeout: LOAD_MS });
    await this.page.locator('#red-ui-loading-progress').waitFor({ state: 'hidden' });
  }

  /** Drags a node from the palette to the flow, and gives its id. */
  async drop(type, top = 200) {
    const { page } = this;
    const ids = async () => (await this.flow()).filter((node) => node.type === type).map(({ id }) => id);
    const before = await ids();
    await page.locator(`.red-ui-palette-node[data-palette-type="${type}"]`).hover();
    await page.mouse.down();
    const { x, y } = await page.locator('#red-ui-workspace-chart').boundingBox();
    await page.mouse.move(x + 400, y + top, { steps: 8 });
    await page.mouse.up();
    return until(async () => (await ids()).find((id) => !before.includes(id)));
  }

  /** Presses Deploy, and waits until Node-RED has taken the flow. */
  async deploy() {
    await this.page.locator('#red-ui-header-button-deploy').click();
    await this.page.waitForFunction('!RED.nodes.dirty()');
  }

  /** Keeps a picture in the folder that SCREENSHOTS names, if it is set. */
  async picture(name) {
    if (process.env.SCREENSHOTS)
      await this.page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name}.png`) });
  }

  /** The form on top. */
  get form() {
    return this.page.locator('.max3109-form').last();
  }

  field = (name) => this.form.locator(`#node-input-${name}, #node-config-input-${name}`);
  /** The messages beside a field. */
  notes = (name) => this.form.locator(`[data-row~="${name}"] .max3109-findings`).innerText();
  textOf = (selector) => this.form.locator(selector).innerText();
  tab = (name) => this.form.getByRole('tab', { name }).click();

  async open(id) {
    const type = await this.page.evaluate(
      `(node => (node._def.category === 'config' ? RED.editor.editConfig('', node.type, node.id) : RED.editor.edit(node), node.type))
       (RED.nodes.node(${JSON.stringify(id)}))`,
    );
    await this.shown(type);
  }

  /** Until the tray has slid in. Node-RED then moves the focus, and only after that raises the tray. */
  async shown(type) {
    await this.page.locator(`.max3109-form[data-type="${type}"]`).waitFor();
    await this.page.waitForFunction(
      `$('#red-ui-editor-stack').css('z-index') === '13' && $('.red-ui-tray').last().css('right') === '0px'`,
    );
  }

  async set(values) {
    for (const [name, value] of Object.entries(values)) {
      const field = this.field(name);
      if (typeof value === 'boolean') await field.setChecked(value);
      else if (await field.evaluate((element) => element.tagName === 'SELECT')) await field.selectOption(value);
      else await field.fill(value);
    }
  }

  save = () => this.#leave('ok');
  cancel = () => this.#leave('cancel');

  async #leave(button) {
    const type = await this.form.getAttribute('data-type');
    await this.page.locator(`#node-dialog-${button}, #node-config-dialog-${button}`).last().click();
    await this.page.locator(`.max3109-form[data-type="${type}"]`).waitFor({ state: 'detached' });
  }

  /** The flow as Deploy would send it. */
  flow = async () => JSON.parse(await this.page.evaluate('JSON.stringify(RED.nodes.createCompleteNodeSet())'));
  saved = async (id) => (await this.flow()).find((node) => node.id === id);

  /** The ids of the nodes that are marked invalid. */
  invalid = () =>
    this.page.evaluate(`new Promise((resolve) => setTimeout(() => {
      const ids = [];
      for (const each of ['eachConfig', 'eachNode']) RED.nodes[each]((node) => void (node.valid === false && ids.push(node.id)));
      resolve(ids.sort());
    }))`);

  /** The register table of the open UART form. */
  async registers() {
    const rows = await this.form
      .locator('[data-register]')
      .evaluateAll((all) => all.map((row) => [row.dataset.register, row.querySelector('[data-value]').textContent]));
    return Object.fromEntries(rows);
  }
}

/** One Node-RED and one browser for the tests of a `describe`. Any error on the page fails the test that caused it. */
function useEditor(options) {
  const handle = {};
  before(async function () {
    this.timeout(120_000);
    handle.editor = await Editor.start(options);
  });
  afterEach(() => assert.deepEqual(handle.editor.errors.splice(0), []));
  after(() => handle.editor?.stop());
  return handle;
}

/** A bus, a chip and the nodes given as `{ id: [type, properties] }`, with no property that is not needed. */
function flowOf(nodes, { bus, chip } = {}) {
  const entries = Object.entries({ bus: ['bus', bus], chip: ['chip', { bus: 'bus', ...chip }], ...nodes });
  const place = (type, index) =>
    ['bus', 'chip', 'uart', 'map'].includes(type) ? {} : { z: 'tab', x: 160, y: 50 * index, wires: [] };
  return [
    { id: 'tab', type: 'tab', label: 'Flow' },
    ...entries.map(([id, [type, properties]], index) => ({
      id,
      type: `max3109-${type}`,
      ...place(type, index),
      ...properties,
    })),
  ];
}

/** One node of each type, named after it. */
const EVERY_TYPE = {
  uart: ['uart', { chip: 'chip' }],
  map: ['map', { fields: [{ name: 'volts', address: 0 }] }],
  in: ['in', { port: 'uart' }],
  out: ['out', { port: 'uart' }],
  request: ['request', { port: 'uart' }],
  control: ['control', { port: 'uart' }],
  'gpio-in': ['gpio-in', { chip: 'chip', pin: 2 }],
  'gpio-out': ['gpio-out', { chip: 'chip', pin: 3 }],
  status: ['status', { chip: 'chip' }],
  tty: ['tty', { port: 'uart', path: `${require('node:os').tmpdir()}/max3109-tty-${process.pid}` }],
  modbus: ['modbus', { port: 'uart' }],
  device: ['device', { port: 'uart', map: 'map', d: true }],
  slave: ['slave', { port: 'uart', d: true }],
  listen: ['listen', { port: 'uart', d: true }],
  gateway: ['gateway', { port: 'uart', tcpPort: 0 }],
};

module.exports = { Editor, useEditor, flowOf, EVERY_TYPE };
