'use strict';
// Writes types/: the declarations of the library, and of no file that they do not refer to.
const fs = require('node:fs');
const path = require('node:path');
const ts = require('typescript');

const root = path.join(__dirname, '..');
const source = path.join(root, 'src');

function declarationOf(program, file) {
  let text;
  const { diagnostics } = program.emit(
    program.getSourceFile(file),
    (_, contents) => (text = contents),
    undefined,
    true,
  );
  if (text !== undefined && !diagnostics.length) return text;
  const why = diagnostics.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' ')).join(' ');
  throw new Error(`${file} has no declaration. ${why} Run "npm run typecheck".`);
}

exports.buildTypes = (folder = path.join(root, 'types')) => {
  const { config } = ts.readConfigFile(path.join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, root);
  const entry = path.join(source, 'index.ts');
  const program = ts.createProgram([entry], { ...options, typeRoots: [path.join(root, 'node_modules/@types')] });

  fs.rmSync(folder, { recursive: true, force: true });
  const wanted = new Set([entry]);
  for (const file of wanted) {
    const text = declarationOf(program, file);
    const target = path.join(folder, path.relative(source, file).replace(/\.ts$/, '.d.ts'));
    fs.mkdirSync(path.dirname(target), { recursive: true });
    // TypeScript 6 no longer loads @types/node unasked.
    fs.writeFileSync(target, (file === entry ? '/// <reference types="node" />\n' : '') + text);
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      if (!fileName.startsWith('.')) continue;
      wanted.add(path.resolve(ts.resolveModuleName(fileName, file, options, ts.sys).resolvedModule.resolvedFileName));
    }
  }
};
