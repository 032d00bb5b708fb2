'use strict';
const assert = require('node:assert/strict');
const { misnamedKeys } = require('../../dist/src/settings/misnamed');

const meantBy = (raw) =>
  misnamedKeys(raw, ['fc', 'unitid', 'address', 'dataType', 'scale'], { unitid: ['slaveId'] }).map(
    ({ meant }) => meant,
  );

describe('keys that look like settings', () => {
  it('finds another case, separators, one typo and the names of other programs', () => {
    const keys = { FC: 'fc', data_type: 'dataType', adress: 'address', addresss: 'address', adderss: 'address' };
    for (const [key, meant] of Object.entries({ ...keys, unitod: 'unitid', SLAVE_ID: 'unitid' })) {
      assert.deepEqual(meantBy({ [key]: 1 }), [meant], key);
    }
  });

  it('lets pass what belongs to the flow, has no value, or stands beside the right key', () => {
    assert.deepEqual(meantBy({ topic: 'a', stale: true, fd: 3, constructor: 1, adress: '', fc: 3 }), []);
    assert.deepEqual(meantBy({ slaveId: 7, unitid: 2 }), []);
  });
});
