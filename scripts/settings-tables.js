'use strict';
// Writes the manual's tables of settings from their declarations: npm run docs
// A table stands between <!-- settings NODE TABLE --> and <!-- end -->. TABLE is main if it is left out.
// <!-- settings field --> has the keys of a map's field.
const fs = require('node:fs');
const path = require('node:path');
const { KEYS, NODE_TYPES } = require('./node-types');

const root = path.join(__dirname, '..');
const MARKED = /(<!-- settings ([\w-]+)(?: (\w+))? -->\n).*?(<!-- end -->)/gs;

const read = (file) => fs.readFileSync(path.join(root, file), 'utf8');
const row = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |\n`;
const written = (value) => (String(value) === '' ? 'none' : typeof value === 'string' ? `\`${value}\`` : `${value}`);

function defaultText({ default: fallback, optional, shown, newNode }) {
  if (fallback === undefined) return shown ?? (optional ? 'none' : 'required');
  return (shown ?? written(fallback)) + (String(newNode ?? '') === '' ? '' : `; new nodes ${written(newNode)}`);
}

function tableOf(node, table) {
  const texts = JSON.parse(read(`nodes/${node}/locales/en-US/${node}.json`));
  const common = JSON.parse(read('nodes/editor/locales/en-US/common.json'));
  const labelOf = (name) => (texts.field?.[name] ?? common.field[name])?.label ?? texts[name]?.heading ?? '';
  const rows = Object.entries(NODE_TYPES[node].tables[table]).map(([name, setting]) =>
    row([`\`${name}\``, labelOf(name), setting.takes ?? '', defaultText(setting), setting.meaning]),
  );
  const head = ['Property', 'In the form', 'Takes', 'Default', 'Meaning'];
  return `<!-- prettier-ignore -->\n${row(head)}${row(head.map(() => '---'))}${rows.join('')}\n`;
}

function fieldTable() {
  const labels = JSON.parse(read('nodes/editor/locales/en-US/common.json')).key;
  const rows = Object.entries(KEYS).map(([key, { fallback, choices, meaning }]) =>
    row([`\`${key}\``, labels[key], written(fallback ?? choices?.[0] ?? '').replace('none', ''), meaning]),
  );
  const head = ['Key', 'In the form', 'Default', 'Meaning'];
  return `<!-- prettier-ignore -->\n${row(head)}${row(head.map(() => '---'))}${rows.join('')}\n`;
}

/** Each page of the manual as it is and as it should be, and the tables that no page has. */
function manual() {
  const missing = new Set(
    Object.entries(NODE_TYPES).flatMap(([node, { tables }]) =>
      Object.keys(tables)
        .filter((table) => Object.values(tables[table]).some(({ type }) => !type))
        .map((table) => `${node} ${table}`),
    ),
  );
  const names = fs.readdirSync(path.join(root, 'docs')).filter((name) => name.endsWith('.md'));
  const pages = names.map((name) => {
    const text = read(`docs/${name}`);
    const fresh = text.replace(MARKED, (_, opening, node, table = 'main', end) => {
      missing.delete(`${node} ${table}`);
      return opening + (node === 'field' ? fieldTable() : tableOf(node, table)) + end;
    });
    return { file: `docs/${name}`, text, fresh };
  });
  return { pages, missing: [...missing] };
}

module.exports = { defaultText, manual };

if (require.main === module) {
  for (const { file, text, fresh } of manual().pages)
    if (fresh !== text) fs.writeFileSync(path.join(root, file), fresh);
}
