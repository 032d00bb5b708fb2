'use strict';
const path = require('node:path');
const { until } = require('../support/until');

/** Our sidebar tab, worked as a user would. */
function sidebarOf(page) {
  const root = page.locator('.max3109-sidebar');
  const sidebar = {
    root,

    /** Opens the tab, and waits for the runtime's first answer. */
    show: () => Promise.all([page.waitForResponse(/max3109\/traffic/), page.evaluate("RED.sidebar.show('max3109')")]),
    tab: (name) => root.getByRole('tab', { name }).click(),
    press: (name) => root.getByRole('button', { name, exact: true }).click(),
    choose: (id) => root.getByLabel('UART', { exact: true }).selectOption(id),
    row: (hasText) => root.locator('.max3109-traffic-row', { hasText }).first(),
    data: () => root.locator('.max3109-rows .max3109-row-data').allTextContents(),
    count: async (unit, name) =>
      Number(await root.locator(`[data-unit="${unit}"] [data-count="${name}"] dd`).innerText()),

    async says(pattern) {
      let text;
      await until(
        async () => pattern.test((text = await root.innerText())),
        () => `${pattern} in: ${text}`,
      );
    },

    async send(text, spelling) {
      await root.getByLabel('Send as').selectOption(spelling);
      await root.getByLabel('What to send').fill(text);
      await sidebar.press('Send');
    },

    async scan(kind, fields) {
      await sidebar.tab('Scan');
      await root.getByLabel('What to find').selectOption(kind);
      for (const [name, value] of Object.entries(fields))
        await root.locator(`[data-kind=${kind}] [name=${name}]`).fill(value);
      await sidebar.press('Start');
    },

    /** With SCREENSHOTS set: narrow and wide, and light and dark where Node-RED has both. */
    async pictures(name) {
      const { SCREENSHOTS } = process.env;
      if (!SCREENSHOTS) return;
      const version = parseInt(await page.evaluate('RED.settings.version'));
      const setDark = (dark) =>
        page.locator('html').evaluate((html, on) => html.classList.toggle('nr-theme-dark', on), dark);
      for (const width of [200, 320, 760]) {
        await sidebar.resize(width);
        for (const dark of version > 4 ? [true, false] : [false]) {
          await setDark(dark);
          await root.screenshot({
            path: path.join(SCREENSHOTS, `sidebar-${version}-${name}-${width}-${dark ? 'dark' : 'light'}.png`),
          });
        }
      }
      await sidebar.resize(320);
    },

    /** Drags the sidebar's edge. */
    async resize(width) {
      const { x, width: now } = await root.boundingBox();
      const edges = await page.locator('#red-ui-sidebar-separator, .red-ui-sidebar-separator').all();
      const boxes = (await Promise.all(edges.map((edge) => edge.boundingBox()))).filter(Boolean);
      const [edge] = boxes.sort((a, b) => Math.abs(a.x - x) - Math.abs(b.x - x));
      const from = [edge.x + edge.width / 2, edge.y + edge.height / 3];
      await page.mouse.move(...from);
      await page.mouse.down();
      await page.mouse.move(from[0] + now - width, from[1], { steps: 4 });
      await page.mouse.up();
    },
  };
  return sidebar;
}

module.exports = { sidebarOf };
