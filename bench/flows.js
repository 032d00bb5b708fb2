'use strict';
// The flows that are measured. Function nodes do the counting, so only their results leave Node-RED.
const { flowOf } = require('../test/support/flows');

const CHIPS = [
  { irqLine: 17, chipSelect: 0, address: 0x6c },
  { irqLine: 27, chipSelect: 1, address: 0x61 },
  { irqLine: 22, chipSelect: 2, address: 0x62 },
  { irqLine: 23, chipSelect: 3, address: 0x63 },
];

/**
 * The far end counts modulo 251, from `first`. A gap in the count is silent unless its message carries `errors`.
 * All of it is kept in the global context, which outlives a full deploy.
 */
const counter = (first) => `
const seen = global.get(node.id) ?? { bytes: 0, silentGaps: 0, doubled: 0 };
global.set(node.id, msg.topic ? undefined : seen);
if (msg.topic) return { payload: seen };
let next = seen.next ?? ${first};
for (const byte of msg.payload) {
  if (byte !== next && !msg.errors) seen.silentGaps++;
  next = (byte + 1) % 251;
}
seen.next = next;
if (msg.errors?.includes('doubled')) seen.doubled++;
seen.bytes += msg.payload.length;`;

const placed = (node) => ({ z: 'tab', x: 0, y: 0, ...node });

/** Ports 0, 1, 2… receive, each into a counter `countN` that reports to `counts`. */
function receiving({ kind, speed, ports, irq = true, ...line }) {
  const flow = [
    { id: 'tab', type: 'tab' },
    { id: 'bus', type: 'max3109-bus', kind, speed },
    placed({ id: 'counts', type: 'debug', active: false }),
  ];
  for (let port = 0; port < ports; port++) {
    const chip = port < 2 ? 'chip' : `chip${port >> 1}`;
    const lines = irq ? {} : { irqLine: '' };
    if (port % 2 === 0) flow.push({ id: chip, type: 'max3109-chip', bus: 'bus', ...CHIPS[port >> 1], ...lines });
    flow.push(
      { id: `uart${port}`, type: 'max3109-uart', chip, uart: port % 2, split: 'none', payload: 'buffer', ...line },
      placed({ id: `in${port}`, type: 'max3109-in', port: `uart${port}`, wires: [[`count${port}`]] }),
      placed({ id: `count${port}`, type: 'function', func: counter(0), outputs: 1, wires: [['counts']] }),
    );
  }
  return flow;
}

/** One node of ours, `node`, on UART0 over SPI. */
function single(type, line, properties, extra) {
  return flowOf({ bus: { kind: 'spi' }, chip: CHIPS[0], uarts: [line], nodes: { node: [type, properties] }, extra });
}

/** Each reply of the master goes round the flow and makes the next request, until `left` is used up. */
function modbusLoop(baud) {
  const again = "return --msg.left > 0 ? [{ left: msg.left, payload: '' }, null] : [null, msg];";
  const loop = { id: 'loop', z: 'tab', type: 'function', func: again, outputs: 2, wires: [['node'], ['node.out']] };
  return single('modbus', { baud, parity: 'even', rs485: true }, { quantity: 10 }, [loop])
    .filter(({ type }) => type !== 'complete')
    .map((node) => (node.id === 'node' ? { ...node, wires: [['loop']] } : node));
}

/** A gateway and a poller on UART0, and a stream both ways on UART1. A new `revision` changes the flow nodes alone. */
function soaking(tcpPort, revision) {
  const name = `revision ${revision}`;
  const nodes = {
    gateway: ['gateway', { tcpPort, name }],
    poller: ['modbus', { quantity: 4, pollMs: 200, name }],
    health: ['status', { intervalMs: 500, events: true, name }],
    in: ['in', { port: 'uart1', name }],
    out: ['out', { port: 'uart1', name }],
  };
  const uarts = [
    { baud: 19200, parity: 'even', rs485: true },
    { baud: 57600, split: 'none', payload: 'buffer' },
  ];
  const extra = [
    placed({ id: 'count', type: 'function', func: counter('msg.payload[0]'), outputs: 1, wires: [['counts']] }),
    placed({ id: 'counts', type: 'debug', active: false }),
  ];
  return flowOf({ bus: { kind: 'spi' }, chip: CHIPS[0], uarts, nodes, extra }).map((node) =>
    node.id === 'in' ? { ...node, wires: [['count']] } : node,
  );
}

module.exports = { receiving, single, modbusLoop, soaking };
