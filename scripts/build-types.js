'use strict';
// Writes types/: the declarations of the library, and of no file that they do not refer to.
const fs = require('node:fs');
const path = require('node:path');
const ts = require('typescript');
const { defaultText } = require('./settings-tables');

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

/** Puts each setting's meaning and default above its name, so that a program's editor shows them. Needs dist/. */
function withMeanings(text, file) {
  if (!text.includes('.Setting<')) return text;
  // By depth of indentation, the object whose members are being listed.
  const objects = [require(path.join(root, 'dist', path.relative(root, file).replace(/\.ts$/, '.js')))];
  return text.replace(/^( *)(?:export declare const )?(\w+): /gm, (line, indent, name) => {
    const depth = indent.length / 4;
    const member = (objects[depth + 1] = objects[depth]?.[name]);
    if (!member?.meaning) return line;
    const words = [member.meaning.replace(/\[(.*?)\]\(.*?\)/g, '$1'), member.takes].filter(Boolean).join('. ');
    return `${indent}/** ${words} [${defaultText({ ...member, newNode: undefined })}] */\n${line}`;
  });
}

exports.buildTypes = (folder = path.join(root, 'types')) => {
  const { config } = ts.readConfigFile(path.join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, root);
  const entry = path.join(source, 'index.ts');
  const program = ts.createProgram([entry], { ...options, typeRoots: [path.join(root, 'node_modules/@types')] });

  fs.rmSync(folder, { recursive: true, force: true });
  const wanted = new Set([entry]);
  for (const file of wanted) {
    const text = withMeanings(declarationOf(program, file), file);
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
