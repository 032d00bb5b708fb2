'use strict';
// Builds each node's editor page, locales and icon. The forms' code, with the compiler, goes into the bus node's page.
const esbuild = require('esbuild');
const fs = require('node:fs');
const path = require('node:path');
const { expandForm } = require('./expand-form');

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

exports.editorFiles = async (root, dist) => {
  const names = fs
    .readdirSync(path.join(root, 'nodes'))
    .filter((name) => fs.existsSync(path.join(root, 'nodes', name, 'form.html')));
  const [registrations, [forms, styles]] = await Promise.all([
    // Not minified: the catalogue's scorecard reads the call to registerType.
    bundle(
      root,
      names.map((name) => `nodes/${name}/editor.ts`),
    ),
    bundle(root, ['nodes/editor/index.ts', 'nodes/editor/styles/index.css'], { minify: true }),
  ]);

  const files = new Map(await sidebarFiles(root, dist));
  names.forEach((name, index) => {
    const add = (file, contents) => files.set(path.join(dist, 'nodes', name, file), contents);
    const languages = locales(root, name);
    for (const { language, help, texts } of languages) {
      add(`locales/${language}/${name}.html`, help);
      add(`locales/${language}/${name}.json`, JSON.stringify(texts, null, 2));
    }
    const { texts } = languages.find(({ language }) => language === 'en-US');
    const isConfig = /category: "config"/.test(registrations[index]);
    const form = expandForm(read(root, 'nodes', name, 'form.html'), { name, isConfig, texts });
    add(
      `${name}.html`,
      (name === CARRIER ? `<style>${styles}</style>\n${script(forms)}` : '') +
        script(registrations[index]) +
        `<script type="text/html" data-template-name="max3109-${name}">\n${form}</script>\n`,
    );
    add(`icons/max3109-${name}.svg`, read(root, 'icons', `max3109-${name}.svg`));
  });
  return files;
};
