'use strict';
// Builds dist/: the runtime file by file, then the editor pages. Type checking is `npm run typecheck`.
const esbuild = require('esbuild');
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');
const dist = path.join(root, 'dist');

/**
 * esbuild makes each export a getter, which costs the service two calls for each constant that it reads. An
 * assignment in the file itself would hide the names that a file passes on from `import`.
 */
const PLAIN_EXPORTS = `var __plainExports = (module) => {
  if (module.exports.__esModule) module.exports = Object.defineProperty({ ...module.exports }, '__esModule', { value: true });
};
`;

/** One of the helpers that esbuild writes at the head of each file. */
const HELPER = /^var (__\w+) = .*\n(?:[ })].*\n)*/gm;

/** The list from which `import` learns a file's names. Only the library's files can be imported. */
const NAMES_FOR_IMPORT = /^\/\/ Annotate the CommonJS export names.*\n0 && \(module\.exports = \{[^]*?\}\);\n/m;
const isLibrary = (file) => /^src[\\/](index\.js|library)/.test(path.relative(dist, file));

/** Moves those helpers into one file. Their copies would be a fifth of the code that a Pi must load. */
function withSharedHelpers(files) {
  const helpersPath = path.join(dist, 'src', 'helpers.js');
  const helpers = new Map([['__plainExports', PLAIN_EXPORTS]]);
  const shortened = files.map(({ path: file, text }) => {
    const listed = isLibrary(file) ? text : text.replace(NAMES_FOR_IMPORT, '');
    const code = listed.replace(HELPER, (helper, name) => (helpers.set(name, helper), ''));
    const used = [...helpers.keys()].filter((name) => code.includes(`${name}(`));
    const from = path.relative(path.dirname(file), helpersPath).replaceAll(path.sep, '/');
    // Behind a command's `#!` line, and the directive.
    const head = /^(#!.*\n)?("use strict";\n)?/;
    return [file, code.replace(head, (start) => `${start}const { ${used.join(', ')} } = require("./${from}");\n`)];
  });
  const shared = `"use strict";\n${[...helpers.values()].join('')}module.exports = { ${[...helpers.keys()].join(', ')} };\n`;
  return new Map([...shortened, [helpersPath, shared]]);
}

function filesUnder(folder) {
  if (!fs.existsSync(folder)) return [];
  return fs
    .readdirSync(folder, { recursive: true })
    .map((name) => path.join(folder, name))
    .filter((file) => fs.statSync(file).isFile());
}

/** @returns {Promise<Map<string, Uint8Array | string>>} contents by absolute path */
async function runtimeFiles() {
  const isRuntime = (file) => file.endsWith('.ts') && !/\.d\.ts$|(^|[\\/])editor(\.ts$|[\\/])/.test(file);
  const { outputFiles } = await esbuild.build({
    absWorkingDir: root,
    entryPoints: ['src', 'nodes']
      .flatMap((folder) => filesUnder(path.join(root, folder)))
      .map((file) => path.relative(root, file))
      .filter(isRuntime),
    outbase: root,
    outdir: dist,
    platform: 'node',
    format: 'cjs',
    target: 'node20',
    footer: { js: '__plainExports(module);' },
    write: false,
  });
  return withSharedHelpers(outputFiles);
}

// Unchanged files are left alone and changed ones replaced whole, so a running Node-RED never reads half a file.
function publish(files) {
  for (const [file, contents] of files) {
    if (fs.existsSync(file) && fs.readFileSync(file).equals(Buffer.from(contents))) continue;
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(`${file}.${process.pid}`, contents);
    fs.renameSync(`${file}.${process.pid}`, file);
  }
  for (const file of filesUnder(dist)) if (!files.has(file) && !/\.\d+$/.test(file)) fs.rmSync(file, { force: true });
}

async function build() {
  const { editorFiles } = require('./build-editor');
  publish(new Map([...(await runtimeFiles()), ...(await editorFiles(root, dist))]));
}

build().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
