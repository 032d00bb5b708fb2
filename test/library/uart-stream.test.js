'use strict';
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { Duplex, Readable } = require('node:stream');
const { buffer, text } = require('node:stream/consumers');
const { pipeline } = require('node:stream/promises');
const { ReadlineParser } = require('@serialport/parser-readline');
const { counting } = require('../support/flows');
const { until } = require('../support/until');
const { program, take, useChips } = require('./rig');

describe('a UART as a stream', () => {
  const open = useChips();
  async function pair(first, second = first) {
    const chip = await open();
    const [a, b] = await Promise.all([chip.openUart({ ...first, uart: 0 }), chip.openUart({ ...second, uart: 1 })]);
    return { chip, a, b };
  }
  /** `a` may not send. */
  async function heldPair() {
    const ends = await pair({ flow: 'rtscts', flowDirection: 'transmit' }, {});
    await ends.b.control({ rts: false });
    return ends;
  }

  it('costs the other UART no byte when a listener throws', async () => {
    const code = `
      const chip = await require('PACKAGE').openChip({ bus: 'simulator' });
      const [a, b] = [await chip.openUart({ uart: 0, baud: 57600 }), await chip.openUart({ uart: 1, baud: 57600 })];
      let [thrown, count] = [0, 0];
      process.on('uncaughtException', () => thrown++);
      a.on('data', () => { throw new Error('mine'); });
      b.on('data', (bytes) => (count += bytes.length) === 2000 && chip.close().then(() => console.log(count, thrown > 0)));
      for (const uart of [b, a]) uart.write(Buffer.alloc(2000, 1));`;
    assert.equal(await program('commonjs', `(async () => {${code}})()`), '2000 true');
  });

  it("sends all that was written before close, though a pipe goes on and a slower rate waits, and emits 'close'", async () => {
    const { a, b } = await pair({ baud: 115200 });
    const source = new Readable({ read: () => undefined });
    source.pipe(a);
    source.push(counting(300));
    await take(b, 1);
    b.write('unread');
    await until(() => a.readableLength);
    a.write(counting(300));
    const changed = a.control({ baud: 600 });
    a.write(counting(140));
    const closed = Promise.all([once(a, 'close'), a.close(), changed]);
    source.push('too late');
    await closed;
    assert.equal(await text(a), 'unread');
  });

  it('delivers what the chip has received before it ends', async () => {
    // At this rate the driver waits for 100 ms of silence before it reads a short message.
    const { a, b } = await pair({ baud: 300 });
    const received = buffer(b);
    await new Promise((resolve) => a.write(counting(5), resolve));
    await b.close();
    assert.deepEqual(await received, counting(5));
  });

  it('gets all that the other UART still had to send when the chip is closed', async () => {
    const { chip, a, b } = await pair({});
    a.write(counting(50));
    await chip.close();
    assert.deepEqual(await buffer(b), counting(50));
  });

  it("emits 'close' after close with nothing to read, and can be opened at once after destroy", async () => {
    const { chip, a, b } = await pair({});
    a.write(counting(5000));
    a.destroy();
    const again = await chip.openUart({ uart: 0 });
    b.resume();
    await Promise.all([once(again, 'close'), again.close()]);
    assert.equal(again.destroyed, true);
  });

  it('keeps the errors of bytes that came before the first listener, and sends breaks in their place', async () => {
    const { a, b } = await pair({});
    a.write('A');
    await Promise.all([a.sendBreak(5), a.write('B')]);
    await until(() => b.readableLength === 3);
    const seen = [];
    b.on('data', (bytes) => seen.push(String(bytes))).on('lineError', (error) => seen.push(error));
    await once(b, 'data');
    assert.deepEqual([seen[0], seen.slice(1).join('')[0]], [{ errors: ['break'], offset: 1, length: 1 }, 'A']);
    await assert.rejects(a.sendBreak(-1), /ms is -1/);
  });

  it('takes back what control gave', async () => {
    const { a } = await pair({});
    assert.equal((await a.control({ ...(await a.control()), baud: 19200 })).actualBaud, 19200);
  });

  it('is a Duplex that carries bytes both ways', async () => {
    const { a, b } = await pair({ baud: 115200 });
    assert.ok(a instanceof Duplex);
    a.write(counting(3000));
    b.write(counting(3000, 7));
    assert.deepEqual(await Promise.all([take(b, 3000), take(a, 3000)]), [counting(3000), counting(3000, 7)]);
  });

  it("feeds @serialport's line parser, to a clean end", async () => {
    const { a, b } = await pair();
    const lines = [];
    const parser = new ReadlineParser({ delimiter: '\r\n' }).on('data', (line) => lines.push(line));
    const piped = pipeline(b, parser);
    for (const piece of ['one\r', '\ntw', 'o\r\nthree\r\n']) a.write(piece);
    await until(() => lines.length === 3);
    await b.close();
    await piped;
    assert.deepEqual(lines, ['one', 'two', 'three']);
  });

  it('stops the writer at the far end while nobody reads, and loses nothing', async () => {
    const { chip, a, b } = await pair({ baud: 921600, flow: 'rtscts' });
    const all = counting(200_000);
    const pieces = Array.from({ length: 200 }, (_, i) => all.subarray(1000 * i, 1000 * i + 1000));
    const writing = pipeline(Readable.from(pieces), a);

    let before;
    await until(
      async () => {
        const { rxBytes } = (await chip.status()).uarts[1];
        const still = rxBytes === before;
        before = rxBytes;
        return still && b.readableLength >= b.readableHighWaterMark && !(await a.control()).cts;
      },
      'CTS to stop the sender',
      50_000,
    );
    assert.ok(b.readableLength <= b.readableHighWaterMark + 4096, `the reader holds ${b.readableLength} bytes`);
    assert.ok(a.writableLength <= a.writableHighWaterMark + 1000, `the writer holds ${a.writableLength} bytes`);
    assert.equal(a.writableFinished, false);

    assert.deepEqual(await take(b, all.length), all);
    await writing;
  });

  it('completes a write only when its bytes have left', async () => {
    const { a, b } = await heldPair();
    let complete = false;
    const written = new Promise((resolve) => a.write('wait', resolve)).then(() => (complete = true));
    assert.equal((await a.control()).cts, false);
    assert.equal(complete, false);
    await b.control({ rts: true });
    await written;
    assert.equal(String(await take(b, 4)), 'wait');
  });

  it('says which bytes are damaged, and still gives them', async () => {
    const { a, b } = await pair({ parity: 'even' });
    a.write('good');
    await take(b, 4);
    await a.control({ parity: 'odd' });
    a.write('x');
    assert.deepEqual(await once(b, 'lineError'), [{ errors: ['parity'], offset: 4, length: 1 }]);
    assert.equal(String(await take(b, 1)), 'x');
  });

  it('makes a change between the writes before and after it', async () => {
    const { a, b } = await pair({ parity: 'even' });
    const damaged = [];
    b.on('lineError', ({ offset, length }) => damaged.push(...Array.from({ length }, (_, i) => offset + i)));
    a.write('ab');
    a.write('cd');
    const changed = a.control({ parity: 'odd' });
    a.write('ef');
    assert.equal((await changed).parity, 'odd');
    assert.equal(String(await take(b, 6)), 'abcdef');
    assert.deepEqual(damaged, [4, 5]);
  });

  it('sends what was written before it closes, and frees the UART', async () => {
    const { chip, a, b } = await pair();
    a.write('last ');
    a.write('words');
    await a.close();
    assert.equal(await text(a), '');
    assert.equal(String(await take(b, 10)), 'last words');
    assert.equal((await chip.openUart({ uart: 0 })).name, 'sim0.0/uart0');
  });

  it('keeps what a slow reader has not taken when it closes', async () => {
    const { chip, a, b } = await pair({ baud: 921600 });
    const all = counting(b.readableHighWaterMark + 5000);
    await new Promise((resolve) => a.write(all, resolve));
    await until(async () => (await chip.status()).uarts[1].rxBytes === all.length);
    await b.close();
    assert.deepEqual(await buffer(b), all);
  });

  it('does not close in silence over bytes that flow control holds', async () => {
    const { a } = await heldPair();
    a.write('stuck');
    await assert.rejects(a.close(), { code: 'CLOSED', message: /last 5 bytes/ });
  });

  it('discards what is unsent when destroyed', async () => {
    const { chip, a, b } = await heldPair();
    a.write('never');
    const change = assert.rejects(a.control({ baud: 300 }), { code: 'CLOSED' });
    await Promise.all([once(a.destroy(), 'close'), change]);
    await b.control({ rts: true });
    (await chip.openUart({ uart: 0 })).write('fresh');
    assert.equal(String(await take(b, 5)), 'fresh');
  });

  it('fails with the reason when a write cannot be sent', async () => {
    const { a } = await pair({ dataBits: 7 });
    a.write(Buffer.of(0x80));
    const [error] = await once(a, 'error');
    assert.match(error.message, /0x80, which does not fit 7 data bits/);
  });
});
