import { readFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';

/** An import, as the build writes it. An indented one is loaded only when it is needed. */
const IMPORT = /^\S.*\brequire\("([^"]+)"\)/gm;

/**
 * The modules that `file` needs and that are not `known`, each after its own imports, and then `file`. Loading a whole
 * feature takes longer than a FIFO lasts, so the service is given its files one at a time.
 */
export function modulesOf(file: string, known: Set<string>): string[] {
  if (known.has(file)) return [];
  known.add(file);
  if (isBuiltin(file)) return [file];
  const { resolve } = createRequire(file);
  const imports = [...readFileSync(file, 'utf8').matchAll(IMPORT)].map(([, name]) => resolve(name));
  return [...imports.flatMap((next) => modulesOf(next, known)), file];
}
