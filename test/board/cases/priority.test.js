'use strict';
const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { openChip } = require('../../..');
const { cli } = require('../../cli/run');
const { useRig } = require('../../support/rig');

const SCHED_FIFO = '1';
/** The kernel's line from its field 3. The session is field 6, and the policy field 41. */
const fieldsOf = (pid) => fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
const policyOf = (pid) => fieldsOf(pid)[38];

describe('real-time priority', () => {
  const rig = useRig('open');
  const allowed = spawnSync('chrt', ['--fifo', '10', 'true']).status === 0;

  it("is in the status node's report as the kernel has it", async () => {
    await rig.start({ nodes: { status: ['status'] } });
    const { payload } = await rig.completes('status', {});
    const policy = policyOf(await rig.red.servicePid('chip'));
    assert.deepEqual([payload.realTime, policy === SCHED_FIFO], [allowed, allowed]);
  });

  it('is made up for by a session of its own, so that a busy Node-RED does not use up its share', async () => {
    await rig.start({ nodes: { status: ['status'] } });
    const pid = await rig.red.servicePid('chip');
    assert.equal(fieldsOf(pid)[3], String(pid));
  });

  it("is in the library's status and in probe", async () => {
    const chip = await openChip({ bus: rig.target.bus.kind });
    const { realTime } = await chip.status();
    await chip.close();
    assert.deepEqual([realTime, (await cli('probe --json')).json.host.realTime.usable], [allowed, allowed]);
  });

  it('is reported as refused, with the remedy, where no limit allows it', () => {
    const withoutPrivilege = process.getuid() ? [] : ['setpriv', '--bounding-set=-sys_nice', '--inh-caps=-sys_nice'];
    const probe = [process.execPath, require.resolve('../../../dist/src/cli/main'), 'probe'];
    const text = execFileSync('prlimit', ['--rtprio=0', ...withoutPrivilege, ...probe], { encoding: 'utf8' });
    assert.match(text, /Real-time priority: no.*(LimitRTPRIO|--ulimit rtprio)=10/);
  });
});
