'use strict';
const assert = require('node:assert/strict');
const { VirtualClock } = require('../../dist/src/sim');

describe('virtual clock', () => {
  it('runs events by time, and equal times in the order given', () => {
    const clock = new VirtualClock();
    const times = Array.from({ length: 500 }, (_, i) => (i * 7919) % 97);
    const ran = [];
    times.forEach((time, i) => clock.at(time, () => ran.push([clock.now(), i])));
    clock.advanceTo(100);
    const expected = times.map((time, i) => [time, i]).sort((a, b) => a[0] - b[0]);
    assert.deepEqual(ran, expected);
    assert.equal(clock.now(), 100);
    assert.equal(clock.nextEventAt(), Infinity);
  });

  it('stops at the event that makes the condition true', () => {
    const clock = new VirtualClock(10);
    let count = 0;
    for (const time of [11, 12, 13]) clock.at(time, () => count++);
    clock.advanceTo(50, () => count === 2);
    assert.deepEqual([clock.now(), clock.nextEventAt()], [12, 13]);
  });

  it('never goes back, even when an event moves it past the goal', () => {
    const clock = new VirtualClock(10);
    const seen = [];
    clock.at(3, () => seen.push(clock.now()));
    clock.at(11, () => clock.advanceTo(20));
    clock.advanceTo(12);
    clock.advanceTo(5);
    assert.deepEqual([seen, clock.now()], [[10], 20]);
  });
});
