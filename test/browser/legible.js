'use strict';
/* global document, getComputedStyle, NodeFilter */

/** Runs in the page. Each piece of visible text under `root`, with its contrast by WCAG 2 and whether a box cuts it off. */
function measureText(root) {
  const canvas = document.createElement('canvas').getContext('2d', { willReadFrequently: true });
  function rgba(color) {
    canvas.clearRect(0, 0, 1, 1);
    canvas.fillStyle = color;
    canvas.fillRect(0, 0, 1, 1);
    return [...canvas.getImageData(0, 0, 1, 1).data].map((part) => part / 255);
  }
  const mix = (top, below, alpha) => below.map((part, at) => top[at] * alpha + part * (1 - alpha));
  const linear = (part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4);
  const light = ([red, green, blue]) => 0.2126 * linear(red) + 0.7152 * linear(green) + 0.0722 * linear(blue) + 0.05;

  /** The colour on screen where `ink` lies in the last of these nested elements. */
  function painted([outer, ...inner], below, ink) {
    if (!outer) return mix(ink, below, ink[3]);
    const { backgroundColor, opacity } = getComputedStyle(outer);
    const ground = rgba(backgroundColor);
    return mix(painted(inner, mix(ground, below, ground[3]), ink), below, Number(opacity));
  }

  const found = [];
  for (const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT); walker.nextNode();) {
    const { parentElement: parent, data } = walker.currentNode;
    const range = document.createRange();
    range.selectNode(walker.currentNode);
    const box = range.getBoundingClientRect();
    if (!data.trim() || !box.width || !parent.checkVisibility({ visibilityProperty: true })) continue;
    if (parent.closest(':disabled')) continue;
    const nest = [];
    for (let each = parent; each; each = each.parentElement) nest.unshift(each);
    const ink = rgba(getComputedStyle(parent)[parent.closest('svg') ? 'fill' : 'color']);
    const lights = [ink, [0, 0, 0, 0]].map((color) => light(painted(nest, [1, 1, 1], color)));
    const cuts = (each) => {
      const { overflowX, overflowY } = getComputedStyle(each);
      const { left, right, bottom } = each.getBoundingClientRect();
      const sideways = overflowX !== 'visible' && (box.left < left - 1 || box.right > right + 1);
      return sideways || (overflowY !== 'visible' && box.bottom > bottom + 4);
    };
    const cut = box.right > document.documentElement.clientWidth || nest.slice(2).some(cuts);
    found.push({ text: data.trim(), contrast: Math.max(...lights) / Math.min(...lights), cut });
  }
  if (!found.length) throw new Error('There is no text to measure.');
  return found;
}

const faintText = async (locator) =>
  (await locator.evaluate(measureText))
    .filter(({ contrast }) => contrast < 4.5)
    .map(({ text, contrast }) => `${contrast.toFixed(2)} ${text.slice(0, 40)}`);

const cutText = async (locator) =>
  (await locator.evaluate(measureText)).filter(({ cut }) => cut).map(({ text }) => text);

module.exports = { faintText, cutText };
