'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { manual } = require('../scripts/settings-tables');

const root = path.join(__dirname, '..');
const inDocs = fs.readdirSync(path.join(root, 'docs'), { recursive: true }).filter((file) => file.endsWith('.md'));
const pages = ['README.md', 'CONTRIBUTING.md', ...inDocs.map((file) => `docs/${file}`)].map((file) =>
  path.join(root, file),
);

const anchorsOf = (file) =>
  [...fs.readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

describe('the manual', () => {
  it('lists every setting as it is declared', () => {
    const { pages, missing } = manual();
    assert.deepEqual(missing, [], 'These tables of nodes/editor/node-types.ts have no marker in docs/.');
    for (const { file, text, fresh } of pages) assert.ok(text === fresh, `${file} is stale. Run "npm run docs".`);
  });

  it('has no link that leads nowhere', () => {
    const broken = pages.flatMap((page) =>
      [...fs.readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(
        ([link, file, anchor]) => {
          const target = file ? path.join(path.dirname(page), decodeURI(file)) : page;
          return fs.existsSync(target) && (!anchor || anchorsOf(target).includes(anchor))
            ? []
            : `${path.basename(page)}: ${link}`;
        },
      ),
    );
    assert.deepEqual(broken, []);
  });
});
