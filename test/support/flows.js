'use strict';

/**
 * A flow around our nodes, given as `{ id: [type, properties] }`. It has the config nodes `bus`, `chip`, and `uart0`
 * and `uart1` where `uarts` has settings. Each node's output ends at the debug node `ID.out`; its completed
 * inputs at `ID.done`, and its failed ones at `ID.error`.
 */
function flowOf({ bus, chip, uarts = [], nodes = {}, extra = [] }) {
  const debug = (id) => ({ id, z: 'tab', type: 'debug', active: false, wires: [] });
  const flow = [
    { id: 'tab', type: 'tab' },
    { id: 'bus', type: 'max3109-bus', ...bus },
    { id: 'chip', type: 'max3109-chip', bus: 'bus', ...chip },
    ...uarts.flatMap((uart, i) =>
      uart ? { id: `uart${i}`, type: 'max3109-uart', chip: 'chip', uart: i, ...uart } : [],
    ),
    ...extra,
  ];
  for (const [id, [type, properties]] of Object.entries(nodes)) {
    const uses = /gpio|status/.test(type) ? { chip: 'chip' } : { port: 'uart0' };
    flow.push(
      { id, z: 'tab', type: `max3109-${type}`, ...uses, ...properties, wires: [[`${id}.out`]] },
      { id: `${id}.complete`, z: 'tab', type: 'complete', scope: [id], wires: [[`${id}.done`]] },
      { id: `${id}.catch`, z: 'tab', type: 'catch', scope: [id], wires: [[`${id}.error`]] },
      ...['out', 'done', 'error'].map((end) => debug(`${id}.${end}`)),
    );
  }
  // Node-RED takes a node without a position for a config node.
  return flow.map((node) => (node.z ? { x: 0, y: 0, ...node } : node));
}

/** An in and an out node for each UART: `in0`, `out0`, `in1`, `out1`. */
const BOTH_WAYS = {
  in0: ['in'],
  out0: ['out'],
  in1: ['in', { port: 'uart1' }],
  out1: ['out', { port: 'uart1' }],
};

/** Byte i is (i + from) mod 251, as a far end's `count=` sends them. */
const counting = (length, from = 0) => Buffer.from(Array.from({ length }, (_, i) => (i + from) % 251));
const bytesOf = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
const joined = (messages) => Buffer.concat(messages.map(({ payload }) => Buffer.from(payload)));

/** Settings of a port that passes bytes on as they come. */
const RAW = { split: 'none', payload: 'buffer' };

module.exports = { flowOf, BOTH_WAYS, RAW, counting, bytesOf, joined };
