'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');

/** For each file, the files that it imports. Imports of types count, since they tie files together for a reader. */
function importsUnder(folder) {
  const names = fs.readdirSync(path.join(root, folder), { recursive: true }).filter((name) => name.endsWith('.ts'));
  const files = names.map((name) => path.join(folder, name));
  const importsOf = (file) =>
    [...fs.readFileSync(path.join(root, file), 'utf8').matchAll(/\b(?:from|import)\s*\(?'(\.[^']*)'/g)]
      .map(([, target]) => path.join(file, '..', target))
      .flatMap(
        (target) => files.find((each) => each === `${target}.ts` || each === path.join(target, 'index.ts')) ?? [],
      );
  return new Map(files.map((file) => [file, importsOf(file)]));
}

function cyclesIn(imports) {
  const cycles = [];
  const done = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file)) cycles.push([...trail.slice(trail.indexOf(file)), file].join(' -> '));
    else if (!done.has(file)) {
      for (const next of new Set(imports.get(file))) visit(next, [...trail, file]);
      done.add(file);
    }
  };
  for (const file of imports.keys()) visit(file, []);
  return cycles;
}

describe('the imports of src', () => {
  const imports = importsUnder('src');

  it('form no cycle', () => assert.deepEqual(cyclesIn(imports), []));

  it('would show one that an import of a type closes', () => {
    const [uart, pins] = ['src/sim/chip/uart.ts', 'src/sim/chip/parts.ts'];
    assert(cyclesIn(new Map(imports).set(pins, [uart])).some((cycle) => cycle.includes(`${pins} -> ${uart}`)));
  });
});
