/** YAML, and JSON as a part of it, with the line of each value. Every scalar stays text. */
import { Composer, type CST, isAlias, isMap, isScalar, isSeq, Lexer, LineCounter, type ParsedNode, Parser } from 'yaml';
import { MAX_FIELDS } from '../fields';
import { FileProblem } from './drafts';
import { MAX_BYTES, tooLarge } from './text';

export interface Tree {
  line: number;
  text?: string;
  list?: Tree[];
  map?: Map<string, Tree>;
  /** A key that this map has twice. */
  twice?: string;
  /** How the file writes a value that is kept in another: `!secret port`, or an alias without its anchor. */
  elsewhere?: string;
  /** In characters, with every alias written out. */
  size: number;
}

const MAX_DEPTH = 64;

const unreadable = (why: string) => new FileProblem('INVALID', 'file', `The file is not valid YAML or JSON. ${why}`);

const tooDeep = () => unreadable(`It is nested over ${MAX_DEPTH} levels deep.`);

/**
 * The parser takes some hundred bytes of memory for each token, and recurses for each level. So a file may have only as
 * many tokens as its registers explain, and both limits are checked while it is read.
 */
function* boundedTokens(text: string, lineCounter: LineCounter): Generator<CST.Token> {
  const registers = text.split(/address["']?\s*:|"(?:size|wires)"\s*:/, 3 * MAX_FIELDS).length - 1;
  // A file may hold other devices, and a switch two addresses, but not this many.
  let left = registers > 2 * MAX_FIELDS ? 0 : Math.min(150_000 + 300 * registers, 1_600_000);
  const parser = new Parser(lineCounter.addNewLine);
  lineCounter.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > MAX_DEPTH + 2) throw tooDeep();
    if (--left > 0) continue;
    throw new FileProblem(
      'TOO_LARGE',
      'file',
      'The file holds far more than a map can use. Give only the part that lists the registers.',
    );
  }
  yield* parser.end();
}

export function readTree(text: string): Tree {
  const lineCounter = new LineCounter();
  const lineAt = (offset: number) => lineCounter.linePos(offset).line;
  // The library's check for repeated keys takes quadratic time.
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false });
  const [{ contents, errors }, second] = composer.compose(boundedTokens(text, lineCounter), true, text.length);
  if (second) throw unreadable(`Line ${lineAt(second.range[0])}: a second document begins. Give one of them.`);
  if (errors.length > 0) throw unreadable(`Line ${lineAt(errors[0].pos[0])}: ${errors[0].message.slice(0, 200)}.`);
  const anchors = new Map<string, Tree>();

  function fillMap(tree: Tree, pairs: [Tree, Tree][]): void {
    const map = (tree.map = new Map<string, Tree>());
    for (const [{ text: key = '' }, value] of pairs) {
      if (map.has(key)) tree.twice = key;
      map.set(key, value);
    }
    const merged = map.get('<<');
    const sources = merged?.list ?? (merged ? [merged] : []);
    if (sources.every((source) => source.map)) map.delete('<<');
    for (const source of sources) for (const [key, value] of source.map ?? []) if (!map.has(key)) map.set(key, value);
  }

  function build(node: ParsedNode | null, depth: number): Tree {
    if (depth > MAX_DEPTH) throw tooDeep();
    const tree: Tree = { line: lineAt(node?.range[0] ?? 0), size: 1 };
    if (isAlias(node))
      return { ...(anchors.get(node.source) ?? { elsewhere: `*${node.source}`, size: 1 }), line: tree.line };
    const child = (inner: ParsedNode | null) => {
      const built = build(inner, depth + 1);
      if ((tree.size += built.size) > MAX_BYTES) throw tooLarge('With its aliases written out, the YAML');
      return built;
    };
    if (isSeq(node)) tree.list = node.items.map(child);
    else if (isMap(node))
      fillMap(
        tree,
        node.items.map(({ key, value }) => [child(key), child(value)]),
      );
    else if (isScalar(node)) {
      const value = String(node.source);
      tree.size += value.length;
      if (node.tag?.startsWith('!') && node.tag !== '!lambda') tree.elsewhere = `${node.tag} ${value}`;
      else if (node.type !== 'PLAIN' || !/^(null|~|)$/.test(value)) tree.text = value;
    }
    if (node?.anchor) anchors.set(node.anchor, tree);
    return tree;
  }
  return build(contents, 0);
}

export const textAt = (tree: Tree | undefined, key: string): string | undefined => tree?.map?.get(key)?.text;

export function plainOf({ text, list, map, elsewhere }: Tree): unknown {
  if (map) return Object.fromEntries([...map].map(([key, value]) => [key, plainOf(value)]));
  return list?.map(plainOf) ?? text ?? elsewhere;
}
