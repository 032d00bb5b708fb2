'use strict';
const assert = require('node:assert/strict');
const { Collector } = require('../../dist/src/driver/receive/collector');
const { FifoReader } = require('../../dist/src/driver/receive/fifo-reader');
const { TxProgress } = require('../../dist/src/driver/transmit/tx-progress');
const { UartRegisters } = require('../../dist/src/driver/uart-registers');
const { firstFailure } = require('./scenario');

const SEEDS = 400;

describe('the service under random traffic, late wake-ups, errata and faults', () => {
  it(`keeps its promises for ${SEEDS} seeds`, () => {
    const failure = firstFailure(0, SEEDS);
    assert.equal(failure && `Seed ${failure.seed}: ${failure.error.stack}`, undefined);
  });

  /** What the first failing seed says while a method of the driver is replaced. */
  function complaintWith({ prototype }, method, broken) {
    const sound = prototype[method];
    assert.equal(typeof sound, 'function');
    prototype[method] = broken;
    try {
      return firstFailure(0, SEEDS)?.error.message ?? 'no seed fails';
    } finally {
      prototype[method] = sound;
    }
  }

  it('is found out if it loads a running transmitter', () => {
    const { load } = UartRegisters.prototype;
    const complaint = complaintWith(UartRegisters, 'load', function (bus, words, length, ...rest) {
      if (this.index === 1 || this.findings.holds.rtscts || this.findings.holds.xonxoff)
        return load.call(this, bus, words, length, ...rest);
      bus.load(0, words, length);
      bus.run();
      return 0;
    });
    assert.match(complaint, /reported sent .* but had not left whole/);
  });

  it('is found out if it does not mark what an overrun has lost', () => {
    assert.match(
      complaintWith(FifoReader, 'markGap', () => true),
      /the gap from \d+ to \d+ is not flagged/,
    );
  });

  it('is found out if it does not mark a doubled byte', () => {
    assert.match(
      complaintWith(Collector, 'suspect', () => undefined),
      /a doubled byte is not flagged/,
    );
  });

  it('is found out if it reports a write as sent once the FIFO is empty', () => {
    const { observe } = TxProgress.prototype;
    const complaint = complaintWith(TxProgress, 'observe', function (snapshot) {
      observe.call(this, snapshot);
      if (!this.level && snapshot.index === 0) this.finished = this.loaded;
    });
    assert.match(complaint, /reported sent .* but had not left whole/);
  });
});
