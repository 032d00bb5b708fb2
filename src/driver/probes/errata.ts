/** Each makes one try at provoking an erratum, and tells whether it struck. */
import { FIFO_WORDS, type Register, RHR, RxFIFOLvl, TxFIFOLvl } from '../../chip/registers';
import type { Procedure } from '../types';
import type { Loop } from './loop';

export type Try = (loop: Loop) => Procedure<boolean>;

/** No two neighbours are equal. */
const counting = (length: number) => Buffer.from(Array.from({ length }, (_, i) => i));
const LEAD = 40;
const MORE = 64;

function startSending(loop: Loop, words: number): void {
  loop.clear();
  loop.load(counting(words));
  loop.hold(false);
}

export const writeLost: Try = function* (loop) {
  startSending(loop, LEAD);
  loop.load(counting(MORE));
  yield* loop.wait(LEAD + MORE);
  return loop.read(RxFIFOLvl) < LEAD + MORE;
};

export const heldWriteLost: Try = function* (loop) {
  startSending(loop, LEAD);
  loop.hold(true);
  const before = loop.read(TxFIFOLvl);
  loop.load(counting(MORE));
  const lost = loop.read(TxFIFOLvl) < before + MORE;
  yield* loop.wait(1);
  return lost;
};

export const readTwice: Try = function* (loop) {
  const { bus } = loop.link;
  startSending(loop, FIFO_WORDS);
  yield* loop.wait(LEAD);
  const count = Math.min(loop.read(RxFIFOLvl), loop.read(RxFIFOLvl), MORE);
  if (count < 2) return false;
  const at = bus.read(loop.index, RHR.address, count);
  bus.run();
  return bus.data.subarray(at, at + count).some((word, i, words) => word === words[i - 1]);
};

/** While words leave, one level only falls and the other only rises. */
const levelTorn = (register: Register, direction: 1 | -1): Try =>
  function* (loop) {
    const { clock } = loop.link;
    startSending(loop, FIFO_WORDS);
    let last = loop.read(register);
    for (const end = clock.now() + (FIFO_WORDS / 2) * loop.wordMs; clock.now() < end;) {
      const level = loop.read(register);
      if ((level - last) * direction < 0) return true;
      last = level;
    }
    loop.hold(true);
    yield* loop.wait(1);
    return false;
  };

export const txLevelTorn = levelTorn(TxFIFOLvl, -1);
export const rxLevelTorn = levelTorn(RxFIFOLvl, 1);
