'use strict';
// Turns the short tags of a form.html into labelled rows with Node-RED's ids:
//
//   <x-text name suggest?>   <x-select name options?>   <x-check name>   <x-config name>
//   <x-row name for?>…</x-row> puts one label before any content; `bare` fields in it have no row of their own.
//
// A unit, and the options unless they are given, come from the setting's declaration.
// Texts come from `field.<name>` in the node's locale: label, hint?, placeholder?, options.<value>?.
// `when="flow=rtscts|xonxoff rs485=true"` shows a row only while all its conditions hold.
const { NODE_TYPES } = require('./node-types');

const attributesOf = (text) =>
  Object.fromEntries([...text.matchAll(/([\w-]+)(?:="([^"]*)")?/g)].map(([, name, value]) => [name, value ?? true]));

const words = (text) => text.trim().split(/\s+/);

exports.expandForm = (html, { name: node, isConfig, texts }) => {
  const idOf = (name) => `${isConfig ? 'node-config-input' : 'node-input'}-${name}`;

  const declared = Object.assign({}, ...Object.values(NODE_TYPES[node].tables));

  function textsOf(name) {
    if (texts.field?.[name]) return { key: `field.${name}`, ...texts.field[name] };
    if (texts.common.field[name]) return { key: `common.field.${name}`, ...texts.common.field[name] };
    throw new Error(`nodes/${node}/form.html has the field ${name}, but its locale has no field.${name}.`);
  }

  function opening(tag, { name, bare }, more = '') {
    const { key, placeholder } = textsOf(name);
    const i18n = [placeholder && `[placeholder]${key}.placeholder`, bare && `[aria-label]${key}.label`].filter(Boolean);
    return `<${tag} id="${idOf(name)}" data-property="${name}"${i18n.length ? ` data-i18n="${i18n.join(';')}"` : ''}${more}>`;
  }

  const CONTROLS = {
    text(field) {
      const list = `max3109-${node}-${field.name}-list`;
      const suggestions = field.suggest === true ? [] : (field.suggest ?? '').split('|');
      return (
        opening('input', field, ` type="text" spellcheck="false"${field.suggest ? ` list="${list}"` : ''}`) +
        (field.suggest
          ? `<datalist id="${list}">${suggestions.map((v) => `<option value="${v.trim()}">`).join('')}</datalist>`
          : '') +
        (field.unit ? `<span class="max3109-unit" data-i18n="common.unit.${field.unit}"></span>` : '')
      );
    },
    select(field) {
      const { key, options = {} } = textsOf(field.name);
      const option = (value) => {
        // A dot would be read as a level of the key.
        const name = value.replace('.', '_');
        const label = options[name] ? ` data-i18n="${key}.options.${name}">` : `>${value}`;
        return `<option value="${value === 'blank' ? '' : value}"${label}</option>`;
      };
      return `${opening('select', field)}${words(field.options).map(option).join('')}</select>`;
    },
    check: (field) =>
      `<label class="max3109-check">${opening('input', field, ' type="checkbox"')}` +
      `<span data-key="${field.name}" data-i18n="${textsOf(field.name).key}.label"></span></label>`,
    // Node-RED replaces this input with its own list and buttons.
    config: ({ name }) => `<input id="${idOf(name)}" type="text" style="width: 100%">`,
  };

  function row({ name, when, for: target = name }, content, { labelled = true, kind = 'row' } = {}) {
    const { key, hint, label } = textsOf(name);
    const inside = [...content.matchAll(/data-property="(\w+)"/g)].map((match) => match[1]);
    // The log and the manual name a setting by its property, so the form shows that too.
    const keys = (kind === 'group' ? inside : [name]).join(' ');
    const shown = keys && keys !== label.toLowerCase() ? ` data-key="${keys}"` : '';
    return (
      `<div class="max3109-row max3109-${kind}-row" data-row="${[...new Set([name, ...inside])].join(' ')}"` +
      `${when ? ` data-when="${when}"` : ''}>` +
      (labelled ? `<label for="${idOf(target)}"${shown} data-i18n="${key}.label"></label>` : '') +
      `<div class="max3109-control">${content}</div>` +
      `<div class="max3109-notes" id="max3109-${node}-${name}-notes"><div class="max3109-findings" aria-live="polite"></div>` +
      `${hint ? `<div class="max3109-hint" data-i18n="${key}.hint"></div>` : ''}</div></div>`
    );
  }

  const expanded = html
    .replace(/<x-(text|select|check|config)\b([^>]*)>\s*<\/x-\1\s*>/g, (_, kind, attributes) => {
      const given = attributesOf(attributes);
      const { unit, choices } = declared[given.name] ?? {};
      const field = { unit: texts.common.unit[unit] && unit, options: choices?.join(' '), ...given };
      const control = CONTROLS[kind](field);
      return field.bare ? control : row(field, control, { labelled: kind !== 'check', kind });
    })
    .replace(/<x-row\b([^>]*)>(.*?)<\/x-row\s*>/gs, (_, attributes, content) =>
      row(attributesOf(attributes), content, { kind: 'group' }),
    );
  return `<div class="max3109-form" data-type="max3109-${node}">\n${expanded}<div class="max3109-findings" data-strays aria-live="polite"></div></div>\n`;
};
