'use strict';
// Our real nodes on one RS-485 line with Modbus devices, in virtual time.
const { parseChip } = require('../../dist/src/host/settings');
const { sealed, show } = require('../modbus/wire');
const { framesOn } = require('../support/rtu');
const { Network } = require('./plant/network');
const { SmallRed } = require('./small-red');
const { VirtualHost } = require('./virtual-host');

const BAUD = 19200;

/** Carries out function code 3, 6 or 16, and gives the reply without its CRC. */
function serve(device, request) {
  const [unit, fc] = request;
  const [address, count] = [request.readUInt16BE(2), request.readUInt16BE(4)];
  if (fc === 3) {
    if (device.writeOnly) return [unit, 0x83, 2];
    const words = Array.from({ length: count }, (_, i) => device.registers[address + i] ?? 0);
    return [unit, 3, 2 * count, ...words.flatMap((word) => [word >> 8, word & 0xff])];
  }
  if (fc === 6) device.registers[address] = count;
  else for (let i = 0; i < count; i++) device.registers[address + i] = request.readUInt16BE(7 + 2 * i);
  return request.subarray(0, 6);
}

/** Call inside `describe`. */
function useSite() {
  const site = {
    /** `nodes` are `{ id: [type, settings] }`. */
    async deploy(nodes, uart = {}, wiring = 'open') {
      const flows = [
        { id: 'bus', type: 'max3109-bus', kind: 'simulator', wiring },
        { id: 'chip', type: 'max3109-chip', bus: 'bus' },
        { id: 'uart', type: 'max3109-uart', chip: 'chip', uart: 0, baud: BAUD, ...uart },
        ...Object.entries(nodes)
          .map(([id, [type, more]]) => ({ id, type: `max3109-${type}`, ...more }))
          .map((node) => (node.type === 'max3109-map' ? node : { z: 'tab', port: 'uart', ...node })),
      ];
      await site.host.deploy(site.red, flows);
    },
    async start(...flow) {
      await site.deploy(...flow);
      await site.host.run(100);
    },
    run: (ms, done) => site.host.run(ms, done),
    ask: (id, payload) => site.red.inject(id, { payload }),
    /** Runs until these inputs have ended, and gives each one's code of failure, or else its payload. */
    async finish(...inputs) {
      await site.run(60_000, () => inputs.every(({ ends }) => ends.length));
      return inputs.map(({ ends: [error], output }) => error?.code ?? output.payload);
    },
    /** Adds a device. It carries out a request and replies after `afterMs(request)`, unless that is Infinity. */
    device(unit, more = {}) {
      return (site.devices[unit] = { registers: [], afterMs: () => 4, ...more });
    },
    /** The requests on the wire, without their CRC. */
    requests: () =>
      framesOn(site.chip.log(), site.baud).flatMap(({ kind, hex, ...times }) =>
        kind === 'T' ? { hex: hex.slice(0, -6), unit: parseInt(hex, 16), ...times } : [],
      ),
    sent: () => site.requests().map(({ hex }) => hex),
    status: (id) => `${site.red.nodes.get(id).shows.fill}: ${site.red.nodes.get(id).shows.text}`,
  };

  beforeEach(() => {
    const host = new VirtualHost();
    const chip = host.platform.chip(parseChip({}).value);
    Object.assign(site, { host, chip, baud: BAUD, red: new SmallRed(), network: new Network(host), devices: {} });
    let [heard, lastAt] = [[], 0];
    chip.onWire(({ kind, value, at }) => {
      if (kind !== 'T') return;
      heard = at - lastAt > 2 ? [value] : [...heard, value];
      lastAt = at;
      const request = Buffer.from(heard);
      if (request.length < 8 || request.length > 256 || !sealed(request.subarray(0, -2)).equals(request)) return;
      if (!request[0]) for (const device of Object.values(site.devices)) serve(device, request);
      const device = site.devices[request[0]];
      const ms = device?.afterMs(request) ?? Infinity;
      if (ms === Infinity) return;
      const reply = show(sealed(serve(device, request)));
      host.clock.at(at + ms, () => chip.send(0, reply));
    });
  });
  afterEach(() => site.host.deploy(site.red, []).finally(() => site.host.close()));
  return site;
}

module.exports = { useSite };
