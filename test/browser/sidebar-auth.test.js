'use strict';
const assert = require('node:assert/strict');
const { flowOf, useEditor } = require('./editor');
const { sidebarOf } = require('./sidebar');

const PASSWORD = 'only-for-tests';
const HASH = '$2b$04$ZaH9UgFuiEUvalB/DcZHxu5.4DrV72padPDmyMEm7I.Y5vib.PWYC';
const PERMISSIONS = {
  admin: '*',
  reader: 'read',
  // All that the editor needs to load, but not ours.
  outsider: ['settings', 'nodes', 'plugins', 'flows', 'status', 'library', 'context'].map((name) => `${name}.read`),
  sender: ['max3109.read', 'max3109.write'],
};
const users = Object.entries(PERMISSIONS).map(([username, permissions]) => ({ username, password: HASH, permissions }));
const flows = flowOf(
  {
    meter: ['uart', { chip: 'chip' }],
    gps: ['uart', { chip: 'chip', uart: 1 }],
    modbus: ['modbus', { port: 'meter' }],
    in: ['in', { port: 'gps' }],
  },
  { bus: { wiring: 'devices' } },
);

describe('the sidebar with adminAuth', () => {
  const handle = useEditor({ flows, settings: { adminAuth: { type: 'credentials', users } } });
  const post = (route, body, token) =>
    fetch(`${handle.editor.red.url}/${route}`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json', ...(token && { Authorization: `Bearer ${token}` }) },
      body: JSON.stringify(body),
    });

  async function tokenOf(username) {
    const scope = [PERMISSIONS[username]].flat().join(' ');
    const login = { client_id: 'node-red-admin', grant_type: 'password', scope, username, password: PASSWORD };
    return (await (await post('auth/token', login)).json()).access_token;
  }

  /** Logs in through the editor's own dialog, in a browser that knows nobody. */
  async function openAs(username) {
    const { browser, red, errors } = handle.editor;
    const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
    page.on('pageerror', (error) => errors.push(error.stack));
    const received = [];
    page.on('websocket', (socket) => socket.on('framereceived', ({ payload }) => received.push(`${payload}`)));
    await page.goto(red.url);
    await page.locator('#node-dialog-login-username').fill(username);
    await page.locator('#node-dialog-login-password').fill(PASSWORD);
    await page.locator('#node-dialog-login-submit').click();
    await page.waitForFunction('window.RED?.workspaces?.active()');
    await page.locator('#red-ui-loading-progress').waitFor({ state: 'hidden' });
    const sidebar = sidebarOf(page);
    await sidebar.show();
    return { page, sidebar, received };
  }

  it('asks for the read permission to watch, and the write permission to open, send and scan', async () => {
    const body = { viewer: 'someviewer', uart: 'meter', text: '01 03 00 00 00 01', spelling: 'modbus' };
    const routes = ['traffic', 'open', 'send', 'scan', 'stop-scan', 'leave'];
    const allowed = {};
    for (const username of ['nobody', 'outsider', 'reader', 'sender']) {
      const token = username in PERMISSIONS ? await tokenOf(username) : undefined;
      allowed[username] = [];
      for (const route of routes) {
        const { status } = await post(`max3109/${route}`, body, token);
        assert.ok([200, 401].includes(status), `${status} for ${route}`);
        if (status === 200) allowed[username].push(route);
      }
    }
    assert.deepEqual(allowed, { nobody: [], outsider: [], reader: ['traffic', 'leave'], sender: routes });
    // The one request of the one user who may send.
    assert.equal((await handle.editor.red.report('chip')).uarts[0].txBytes, 8);
  });

  it('shows a reader the traffic and no way to send, while an editor without the permission gets none of it', async () => {
    const outsider = await openAs('outsider');
    const reader = await openAs('reader');
    await reader.sidebar.row(/\$GPRMC/).waitFor();
    assert.ok(await reader.sidebar.root.getByRole('button', { name: 'Send' }).isDisabled());
    await reader.sidebar.tab('Scan');
    assert.ok(await reader.sidebar.root.getByRole('button', { name: 'Start' }).isDisabled());

    await outsider.sidebar.says(/needs the permission max3109.read/);
    assert.deepEqual(await outsider.sidebar.data(), []);
    assert.ok(outsider.received.length > 0);
    assert.doesNotMatch(outsider.received.join(), /\$GP|244750/i);
    for (const { page } of [outsider, reader]) await page.close();
  });

  it('lets an administrator send', async () => {
    const { page, sidebar } = await openAs('admin');
    await sidebar.choose('meter');
    await sidebar.send('01 03 00 64 00 01', 'modbus');
    await sidebar.row(/unit 1: values 0/).waitFor();
    await page.close();
  });
});
