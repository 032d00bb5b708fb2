'use strict';
const fs = require('node:fs');
const { until } = require('./until');

/** A process that has ended counts as gone, also while nobody has collected its exit code. */
function isAlive(pid) {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** A second chip on the bus, `chip2`, with a node `status2` that keeps it open. */
const secondChip = [
  { id: 'chip2', type: 'max3109-chip', bus: 'bus', chipSelect: 1, address: 0x61 },
  { id: 'status2', z: 'tab', type: 'max3109-status', chip: 'chip2', wires: [[]] },
];

/** Adds to a rig what the fault suites share. */
function withFaults(rig) {
  return Object.assign(rig, {
    /** Deploys onto a chip that already has the fault which these words of `control` cause. */
    async deployInto(fault, spec) {
      // A simulated chip lasts as long as its bus's service, which the second chip keeps running.
      const extra = rig.board ? [] : secondChip;
      if (!rig.board) await rig.start({ nodes: { first: ['status'] }, chip: { retryMs: 501 }, extra });
      if (!rig.board) await rig.red.shows('green', 'status2');
      await rig.control('record');
      await rig.control(...fault);
      rig.red.forget();
      await rig.red.deploy(rig.flow({ ...spec, extra }), 'nodes');
    },

    /** Waits until the node has been red with that text, however briefly. */
    wasRed: (id, text) =>
      until(
        () => rig.red.statuses(id).some((status) => status.fill === 'red' && text.test(status.text)),
        () => `${id} to be red with ${text}; it showed ${rig.red.statuses(id).map((status) => status.text)}`,
      ),

    complaints: () => [...rig.red.logged('warn'), ...rig.red.logged('error')],
  });
}

module.exports = { isAlive, secondChip, withFaults };
