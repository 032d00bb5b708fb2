/** A file's bytes as text, whichever way it was saved. */
import { FileProblem } from './drafts';

export const MAX_BYTES = 5 * 1024 * 1024;

/** Room for 10,000 fields of YAML. More short lines than this would keep a parser busy for long. */
const MAX_LINES = 250_000;

export const tooLarge = (what: string) =>
  new FileProblem('TOO_LARGE', 'file', `${what} is over 5 MiB. Give only the part that lists the registers.`);

/** Bytes 0x80 to 0x9F. Some versions of Node.js decode this encoding as Latin-1, which has none of them. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function encodingOf(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // An .xls workbook has zeros enough to pass for UTF-16.
  if (bytes[0] === 0xd0 && bytes[1] === 0xcf) return undefined;
  const head = bytes.subarray(0, 400);
  const zeros = [0, 1].map((odd) => head.filter((byte, at) => byte === 0 && at % 2 === odd).length);
  if (Math.max(...zeros) < head.length / 4) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

function decode(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  if (encoding) return new TextDecoder(encoding).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    const text = new TextDecoder('windows-1252').decode(bytes);
    return text.replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252[character.charCodeAt(0) - 0x80]);
  }
}

export const isZip = (file: string | Uint8Array): file is Uint8Array =>
  typeof file !== 'string' && [0x50, 0x4b, 3, 4].every((byte, at) => file[at] === byte);

const PASTE = 'Copy its table of registers, and paste that.';
const AS_TABLE = 'List its registers in a table with the columns name, address, type and scale.';

/** Formats that are known and not read, with what to do. Read as a table, each would only get a puzzling question. */
const NOT_READ: [RegExp, string, string][] = [
  [/^%PDF/, 'a PDF', PASTE],
  [/^ÐÏ.à¡±/s, 'an old .xls workbook, or one with a password', 'Save it as .xlsx with no password, or as CSV.'],
  [/^[ \t]*\[\[inputs\.modbus/m, "Telegraf's configuration", AS_TABLE],
  [/^[ \t]*(Bridge|Thing) +(modbus:|(poller|data) +\w+ )/m, "openHAB's things", AS_TABLE],
  [/^[ \t-]*source: +modbus\s/m, "evcc's configuration", AS_TABLE],
  [/"type": *"modbus-(read|getter|flex-getter)"/, 'a flow of node-red-contrib-modbus', AS_TABLE],
  [/^\s*<[^]*<sunSpecModels/, 'a SunSpec model as XML', "Give that model's JSON."],
  [/^\s*<(\?xml|!doctype|html|table)/i, 'XML or a web page', PASTE],
];

function refuseOtherFormats(text: string): void {
  const head = text.slice(0, 100_000);
  // A flow that is being moved over holds both kinds of node.
  const known = text.includes('"max3109-map"') ? undefined : NOT_READ.find(([pattern]) => pattern.test(head));
  if (known) throw new FileProblem('INVALID', 'file', `The file is ${known[1]}, which is not read. ${known[2]}`);
  if (!text.includes('\0')) return;
  const message = 'The file is not text. Give an .xlsx workbook as a file, or copy its cells and paste them.';
  throw new FileProblem('INVALID', 'file', message);
}

/** A table typed with an East Asian keyboard has digits and points of full width. */
export const withPlainDigits = (text: string): string =>
  text.replace(/[\uff0e\uff10-\uff19]/g, (wide) => wide.normalize('NFKC'));

/** With `\n` for every line end, plain digits, and no byte order mark or Markdown fence. */
export function textOfFile(file: string | Uint8Array): string {
  if (file.length > MAX_BYTES || (typeof file === 'string' && new TextEncoder().encode(file).length > MAX_BYTES)) {
    throw tooLarge('The file');
  }
  const text = typeof file === 'string' ? file : decode(file);
  refuseOtherFormats(text);
  if (!text.trim()) throw new FileProblem('MISSING', 'file', 'The file is empty. Give a table of registers.');
  const plain = withPlainDigits(text)
    .replace(/\r\r?\n?/g, (end) => (end === '\r\r' ? '\n\n' : '\n'))
    .replaceAll('\ufeff', '')
    .replace(/^```\w*$/gm, '')
    .replace('\x1a', '');
  if (plain.split('\n', MAX_LINES + 1).length <= MAX_LINES) return plain;
  throw new FileProblem(
    'TOO_LARGE',
    'file',
    `The file has over ${MAX_LINES} lines. Give only those that list registers.`,
  );
}
