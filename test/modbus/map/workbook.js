'use strict';
const { strToU8, zipSync } = require('fflate');

/**
 * An .xlsx file with these sheets, each a list of rows or its XML. Texts are shared, as a spreadsheet saves them. A cell
 * `{xml}` is what follows its reference. Style 1 is a date.
 */
function workbook(sheets, after = '') {
  const strings = [];
  const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  function cell(value, reference) {
    if (value === null) return `<c r="${reference}" s="0"/>`;
    if (typeof value === 'object') return `<c r="${reference}" ${value.xml}</c>`;
    if (typeof value === 'number') return `<c r="${reference}"><v>${value}</v></c>`;
    return `<c r="${reference}" t="s"><v>${strings.push(`<si><t>${escaped(value)}</t></si>`) - 1}</v></c>`;
  }
  const row = (cells, at) =>
    `<row r="${at + 1}">${cells.map((value, column) => cell(value, 'ABCDEFGHIJ'[column] + (at + 1))).join('')}</row>`;
  const each = (write) => Object.keys(sheets).map(write).join('');
  const files = {
    'xl/workbook.xml': `<workbook><sheets>${each((name, at) => `<sheet name="${escaped(name)}" sheetId="9" r:id="r${at}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((_, at) => `<Relationship Id="r${at}" Target="worksheets/s${at}.xml"/>`)}</Relationships>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="16"/></cellXfs></styleSheet>',
  };
  Object.values(sheets).forEach((rows, at) => {
    const data = typeof rows === 'string' ? rows : rows.map(row).join('');
    files[`xl/worksheets/s${at}.xml`] = `<worksheet><sheetData>${data}</sheetData>${after}</worksheet>`;
  });
  files['xl/sharedStrings.xml'] = `<sst>${strings.join('')}</sst>`;
  return Buffer.from(
    zipSync(Object.fromEntries(Object.entries(files).map(([name, xml]) => [name, strToU8(xml)])), { level: 1 }),
  );
}

module.exports = { workbook };
