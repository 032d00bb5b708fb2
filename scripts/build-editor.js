'use strict';
// Builds each node's editor page, locales and icon. The forms' code, with the compiler, goes into the bus node's page.
const esbuild = require('esbuild');
const fs = require('node:fs');
const path = require('node:path');
const { expandForm } = require('./expand-form');
const { NODE_TYPES, defaultsOf, definitionOf } = require('./node-types');

const CARRIER = 'bus';

const read = (...parts) => fs.readFileSync(path.join(...parts), 'utf8');
const script = (code) => `<script type="text/javascript">\n${code}</script>\n`;

/** @returns {Promise<string[]>} one bundle for each entry point */
async function bundle(root, entryPoints, options) {
  const { outputFiles } = await esbuild.build({
    absWorkingDir: root,
    entryPoints: entryPoints.map((entry, index) => ({ in: entry, out: String(index) })),
    outdir: 'bundles',
    bundle: true,
    target: ['es2020', 'chrome105', 'firefox110', 'safari16'],
    write: false,
    ...options,
  });
  return entryPoints.map((_, index) => outputFiles.find((file) => path.parse(file.path).name === String(index)).text);
}

/** Each language's texts, with those that all forms share under `common`, and its help. */
function locales(root, name) {
  const folder = path.join(root, 'nodes', name, 'locales');
  return fs.readdirSync(folder).map((language) => ({
    language,
    help: read(folder, language, `${name}.html`),
    texts: {
      common: JSON.parse(read(root, 'nodes/editor/locales', language, 'common.json')),
      ...JSON.parse(read(folder, language, `${name}.json`)),
    },
  }));
}

/** The sidebar is a plugin: a page with no form, and texts of its own. */
async function sidebarFiles(root, dist) {
  const entries = ['nodes/sidebar/editor.ts', 'nodes/sidebar/editor/style.css'];
  const [code, styles] = await bundle(root, entries, { minify: true });
  const texts = fs.readdirSync(path.join(root, 'nodes/sidebar/locales')).map((language) => {
    const file = path.join('nodes/sidebar/locales', language, 'sidebar.json');
    return [path.join(dist, file), read(root, file)];
  });
  return [[path.join(dist, 'nodes/sidebar/sidebar.html'), `<style>${styles}</style>\n${script(code)}`], ...texts];
}

/** The catalogue's scorecard reads the call to registerType, and needs it written out: a literal type and category, and no spread. */
function registration(name, shared) {
  const type = `max3109-${name}`;
  const { inputs, outputs } = NODE_TYPES[name];
  const data = { inputs, outputs, defaults: defaultsOf(NODE_TYPES[name]) };
  const { category, ...rest } = definitionOf(type, data);
  const members = Object.keys(rest).map((key) => `${key}: definition.${key}`);
  return `(() => {
${shared}const definition = shared.definitionOf("${type}", ${JSON.stringify(data)});
RED.nodes.registerType("${type}", { category: "${category}", ${members.join(', ')} });
})();
`;
}

exports.editorFiles = async (root, dist) => {
  const [[shared], [forms, styles]] = await Promise.all([
    bundle(root, ['nodes/editor/definition.ts'], { globalName: 'shared' }),
    bundle(root, ['nodes/editor/index.ts', 'nodes/editor/styles/index.css'], { minify: true }),
  ]);

  const files = new Map(await sidebarFiles(root, dist));
  const [workbookReader] = await bundle(root, ['nodes/map/editor/workbook.ts'], { minify: true });
  files.set(path.join(dist, 'nodes/map/workbook-reader.js'), workbookReader);
  Object.keys(NODE_TYPES).forEach((name) => {
    const add = (file, contents) => files.set(path.join(dist, 'nodes', name, file), contents);
    const languages = locales(root, name);
    for (const { language, help, texts } of languages) {
      add(`locales/${language}/${name}.html`, help);
      add(`locales/${language}/${name}.json`, JSON.stringify(texts, null, 2));
    }
    const { texts } = languages.find(({ language }) => language === 'en-US');
    const isConfig = NODE_TYPES[name].inputs === undefined;
    const form = expandForm(read(root, 'nodes', name, 'form.html'), { name, isConfig, texts });
    add(
      `${name}.html`,
      (name === CARRIER ? `<style>${styles}</style>\n${script(forms)}` : '') +
        script(registration(name, shared)) +
        `<script type="text/html" data-template-name="max3109-${name}">\n${form}</script>\n`,
    );
    add(`icons/max3109-${name}.svg`, read(root, 'icons', `max3109-${name}.svg`));
  });
  return files;
};
