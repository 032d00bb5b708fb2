'use strict';
const assert = require('node:assert/strict');
const { planRates } = require('../../dist/src/driver/lifecycle/rate-plan');

const CHIP = { clockHz: 3_686_400, clockSource: 'crystal', pll: 'auto' };
const BYPASSED = { referenceHz: 3_686_400, pllConfig: undefined };
const plan = (current, ...wishes) =>
  planRates(
    CHIP,
    current,
    wishes.map(([baud, kind]) => ({ rate: { baud, irda: 'off' }, kind })),
  );
const rates = ({ divisors }) => divisors.map((divisor) => divisor.ok && Math.round(divisor.value.actualBaud));

describe('one clock for two UARTs', () => {
  it('is kept for a run-time change beside an open UART, whatever that costs in error', () => {
    const result = plan(BYPASSED, [9600, 'kept'], [250_000, 'changed']);
    assert.equal(result.plan, BYPASSED);
    assert.deepEqual(rates(result), [9600, 249_925]); // 4 * 3686400 / 59
    assert.deepEqual(rates(plan(BYPASSED, [9600, 'kept'], [2_000_000, 'changed'])), [9600, false]);
  });

  it('is changed at run time for a UART that is alone', () => {
    const result = plan(BYPASSED, [2_000_000, 'changed']);
    assert.notEqual(result.plan.pllConfig, undefined);
    assert(Math.abs(rates(result)[0] - 2_000_000) <= 2000);
  });

  it('is changed by a deploy beside an open UART only for a rate that would be over 1% off', () => {
    assert.equal(plan(BYPASSED, [9600, 'kept'], [100_000, 'opened']).plan, BYPASSED);
    const result = plan(BYPASSED, [9600, 'kept'], [2_000_000, 'opened']);
    assert.notEqual(result.plan.pllConfig, undefined);
    assert.equal(rates(result)[0], 9600);
  });

  it('is not bent for a rate that no clock gives', () => {
    const result = plan(undefined, [9600, 'opened'], [23_500_000, 'opened']);
    assert.deepEqual(result.plan, BYPASSED);
    assert.deepEqual(rates(result), [9600, false]);
  });
});
