'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const ts = require('typescript');
const { plainInstall, root, run, tool } = require('./tools');

const NAME = '@noderedmax3109/node-red-max3109';

const CONSUMER = `
import { pipeline } from 'node:stream/promises';
import { type Chip, type LineError, Max3109Error, ModbusError, openChip, type Uart } from '${NAME}';

export async function use(): Promise<void> {
  const chip: Chip = await openChip({ bus: 'spi', irqLine: 17, onWarning: (text) => console.log(text.trim()) });
  chip.on('fault', (error) => console.log(error.code.trim()));
  const uart: Uart = await chip.openUart({ baud: 115200, parity: 'even' });
  uart.on('lineError', (error) => console.log((error satisfies LineError).offset)).on('data', console.log);
  await pipeline(process.stdin, uart, process.stdout);
  (await chip.openInput({ pin: 4 })).on('change', (level) => level satisfies 0 | 1);
  try {
    const master = await chip.openModbus({ uart: 1 });
    (await master.request({ fc: 4, dataType: 'float32' })).payload.map(Number);
    Number((await master.request({ fields: [{ name: 'volts', address: 0 }] })).payload.volts);
    (await master.request({ fc: 0x42, data: Buffer.alloc(0) })).payload.readUInt8();
    await uart.control({ ...(await uart.control()), baud: 300 });
  } catch (error) {
    if (error instanceof ModbusError) error.modbus.exception satisfies number | undefined;
    else if (error instanceof Max3109Error) error.code satisfies string;
  }
  // @ts-expect-error: it is called baud
  await chip.openUart({ baudRate: 9600 });
  // @ts-expect-error: internals are not in the types
  chip.service;
}
`;

/** The calls to `registerType` in a page's inline scripts, as the scorecard reads them. */
function registrations(html) {
  const found = [];
  const visit = (node) => {
    if (ts.isCallExpression(node) && node.expression.getText() === 'RED.nodes.registerType') found.push(node.arguments);
    ts.forEachChild(node, visit);
  };
  for (const [, code] of html.matchAll(/<script type="text\/javascript">(.*?)<\/script>/gs)) {
    visit(ts.createSourceFile('page.js', code, ts.ScriptTarget.Latest, true));
  }
  return found.map(([name, { properties }]) => {
    assert.ok(ts.isStringLiteral(name) && !properties.some(ts.isSpreadAssignment));
    const category = properties.find((property) => property.name.getText() === 'category').initializer;
    assert.ok(ts.isStringLiteral(category));
    return { type: name.text, category: category.text };
  });
}

describe('the packed package', function () {
  this.timeout(600_000);
  let folder, manifest, files;
  const read = (file) => fs.readFileSync(path.join(folder, file), 'utf8');

  before(() => {
    folder = path.join(plainInstall(), 'node_modules', NAME);
    manifest = JSON.parse(read('package.json'));
    files = fs.readdirSync(folder, { recursive: true }).filter((file) => fs.statSync(path.join(folder, file)).isFile());
  });

  it('holds only what users need', () => {
    const needed =
      /^(package\.json|(README|CONTRIBUTING)\.md|LICENSE|native\/(build\.js|stand-in\.c)|dist\/.*\.(js|html|json|svg)|types\/.*\.d\.ts|examples\/.*\.json|docs\/.*\.(md|svg|png))$/;
    assert.deepEqual(
      files.filter((file) => !needed.test(file) || file.includes('.test.')),
      [],
    );
    const withoutPictures = files.filter((file) => !file.endsWith('.png'));
    const bytes = withoutPictures.reduce((sum, file) => sum + fs.statSync(path.join(folder, file)).size, 0);
    assert.ok(bytes < 3e6, `${bytes} bytes`);
  });

  it("has types that a consumer's TypeScript compiles against, all of them used", () => {
    const sources = ['consumer.cts', 'consumer.mts'];
    for (const file of sources) fs.writeFileSync(path.join(plainInstall(), file), CONSUMER);
    const tsc = [process.execPath, require.resolve('typescript/bin/tsc'), '--noEmit', '--strict', '--listFiles'];
    const flags = ['--module', 'node16', '--typeRoots', path.join(root, 'node_modules/@types')];
    const used = run([...tsc, ...flags, ...sources], { cwd: plainInstall() });
    assert.deepEqual(
      files.filter((file) => file.endsWith('.d.ts') && !used.includes(`${NAME}/${file}`)),
      [],
    );
  });

  it('holds every picture that its manual shows', () => {
    for (const page of files.filter((file) => file.endsWith('.md'))) {
      for (const [picture] of read(page).matchAll(/[\w./-]*images\/[\w.-]+/g)) {
        assert.ok(files.includes(path.join(path.dirname(page), picture)), `${page} shows ${picture}`);
      }
    }
  });

  it("has types that the first release's programs compile against", () => {
    const programs = path.join(root, 'test/promises/0.1.0/programs');
    const copies = path.join(plainInstall(), 'programs');
    fs.cpSync(programs, copies, { recursive: true });
    fs.cpSync(path.join(root, 'node_modules/@serialport'), path.join(copies, 'node_modules/@serialport'), {
      recursive: true,
      dereference: true,
    });
    const tsc = [
      process.execPath,
      require.resolve('typescript/bin/tsc'),
      '--noEmit',
      '--strict',
      '--checkJs',
      '--module',
      'node16',
    ];
    const types = ['--types', 'node', '--typeRoots', path.join(root, 'node_modules/@types')];
    run([...tsc, ...types, ...fs.readdirSync(programs)], { cwd: copies });
  });

  it('was locked without naming a registry', () => {
    const { packages } = require('../../package-lock.json');
    assert.deepEqual(
      Object.keys(packages).filter((name) => packages[name].resolved),
      [],
    );
  });

  it('has a verdict on every install script in the checkout, so that npm neither warns nor skips one', () => {
    const { packages } = require('../../package-lock.json');
    const scripted = Object.keys(packages).filter((name) => name && packages[name].hasInstallScript);
    const names = scripted.map((name) => name.split('node_modules/').at(-1));
    assert.deepEqual(
      names.filter((name) => !(name in manifest.allowScripts)),
      [],
    );
  });

  // P03, a repository's address, is unmet until there is one. P08, N01 and D03 need the catalogue or the registry.
  describe("on Node-RED's scorecard", () => {
    it('has a licence, the keyword and a scope (P01, P04, P05)', () => {
      assert.deepEqual([manifest.license, manifest.name[0]], ['MIT', '@']);
      assert.ok(files.includes('LICENSE') && manifest.keywords.includes('node-red'));
    });

    it('admits the current Node-RED, and its lowest Node.js (P06, P07)', () => {
      const home = tool('node-red', 5);
      const current = require(path.join(home, 'package.json'));
      const semver = require(require.resolve('semver', { paths: [home] }));
      assert.ok(semver.satisfies(current.version, manifest['node-red'].version));
      assert.ok(semver.satisfies(semver.minVersion(current.engines.node), manifest.engines.node));
    });

    it('has few dependencies, and no agent-base among them (D01, D02)', () => {
      assert.ok(Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }).length <= 8);
      const { packages } = require('../../package-lock.json');
      const shipped = Object.keys(packages).filter((name) => !packages[name].dev);
      assert.ok(shipped.includes('node_modules/spi-device') && !shipped.some((name) => name.endsWith('/agent-base')));
    });

    it('registers each type so that it can be found, and shows each flow node in an example (N02)', () => {
      const examples = files.filter((file) => file.startsWith('examples/')).flatMap((file) => JSON.parse(read(file)));
      for (const [type, file] of Object.entries(manifest['node-red'].nodes)) {
        const found = registrations(read(file.replace(/\.js$/, '.html')));
        assert.deepEqual(
          found.map((registration) => registration.type),
          [type],
        );
        assert.ok(found[0].category === 'config' || examples.some((node) => node.type === type), type);
      }
    });
  });
});
