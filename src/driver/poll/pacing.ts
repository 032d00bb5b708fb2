import type { BusCost } from '../../bus/register-bus';
import { type CountedWords, countedWords, spiReadMs, wordBits } from '../../chip';
import { FIFO_WORDS } from '../../chip/registers';
import type { LineConfig } from '../types';

/** How a UART is served, worked out from its rate and from what the bus costs. Times are milliseconds. */
export interface Pacing {
  bitMs: number;
  wordMs: number;
  /** The FIFO is read without waiting for a quiet line once it holds this many words. */
  highWater: number;
  /** The lowest that a stream's read level goes on a host that is late. */
  lowWater: number;
  /** How a read is divided so that a doubled word shows (erratum E2). */
  counted: CountedWords;
  /** What a read of both FIFOs takes, beside its words. */
  readMs: number;
  /** Between polls of a FIFO that is filling, and of one that has been filling for a while. */
  watchMs: number;
  streamMs: number;
  /** How long the words of an unbroken stream may wait to be passed on together, which costs as much as reading them. */
  gatherMs: number;
  /** Between polls of an empty FIFO, without and with a working IRQ line. */
  pollMs: number;
  safetyMs: number;
  /** The FIFO fills faster than a late wake-up, so the service must not sleep while data flows. */
  spins: boolean;
  /** The most words to load at once into a running transmitter, without and with a reading of its level around them. */
  piece: number;
  countedPiece: number;
  /** Whether a message longer than the FIFO can be sent without a gap that would end a Modbus frame. */
  unbroken: boolean;
}

/** The chip's RxTimeOut: the line counts as quiet after this many word times. */
export const QUIET_WORDS = 3;
/** How late a sleeping process on a busy machine is now and then woken. */
const LATE_MS = 4;
const SAFETY_MS = 120;
/** Above 64, so that a frame of up to 64 bytes is never read while it arrives (erratum E2). */
const HIGHEST_WATER = 72;
const LOWEST_WATER = 32;
/** At this level both UARTs' streams take 45 SPI calls for each KiB. */
const EARLIEST_READ = 24;
/** Room is kept for a wake-up this many times as late as the worst of late. */
const LATE_MARGIN = 3;
/** Modbus RTU's limit for a gap inside a frame. */
const GAP_WORDS = 1.5;
const GAP_FLOOR_MS = 0.75;

const clamp = (value: number, low: number, high: number) => Math.min(high, Math.max(low, value));

export const holdsFarEnd = (line: LineConfig): boolean => line.flow !== 'none' && line.flowDirection !== 'transmit';
export const obeysFarEnd = (line: LineConfig): boolean => line.flow !== 'none' && line.flowDirection !== 'receive';

export function pace(line: LineConfig, baud: number, cost: BusCost, batchesReads: boolean): Pacing {
  const bitMs = 1000 / baud;
  const wordMs = wordBits(line) * bitMs;
  const registerMs = batchesReads ? cost.accessMs + cost.byteMs : cost.flaggedWordMs / 2;
  const snapshotMs = batchesReads ? cost.callMs + 6 * cost.accessMs + 22 * cost.byteMs : 4 * registerMs;
  const readMs = cost.callMs + (batchesReads ? 10 : 6) * registerMs;
  // The other UART may be served first.
  const delayMs = LATE_MS + snapshotMs + HIGHEST_WATER * cost.byteMs;
  const safeLevel = Math.floor(FIFO_WORDS - delayMs / wordMs);
  const highWater = holdsFarEnd(line)
    ? Math.min(HIGHEST_WATER, line.haltLevel)
    : clamp(safeLevel, LOWEST_WATER, HIGHEST_WATER);
  const fullMs = (FIFO_WORDS - 8) * wordMs;
  const finestMs = line.resolutionMs ? Math.max(line.resolutionMs / 4, 0.25, snapshotMs) : Infinity;
  return {
    bitMs,
    wordMs,
    highWater,
    // Below this the status reads would cost a slow bus more time than an early read gains.
    lowWater: holdsFarEnd(line)
      ? highWater
      : Math.min(highWater, Math.max(EARLIEST_READ, Math.ceil((8 * snapshotMs) / wordMs))),
    counted: countedWords(wordMs, batchesReads ? spiReadMs(cost.byteMs) : registerMs, cost.byteMs, batchesReads),
    readMs,
    watchMs: Math.min(clamp(2 * wordMs, Math.max(0.4, 3 * snapshotMs), 20), finestMs),
    streamMs: Math.min(20, finestMs),
    gatherMs: line.resolutionMs ? 4 : clamp(2 * FIFO_WORDS * wordMs, 4, 20),
    pollMs: Math.min(clamp(LOWEST_WATER * wordMs, holdsFarEnd(line) ? 2 : 0.25, 10), finestMs),
    // In time for a FIFO that fills behind a cut IRQ wire, where that does not cost a quiet port too many wake-ups.
    safetyMs: fullMs > SAFETY_MS / 2 ? Math.min(fullMs, SAFETY_MS) : SAFETY_MS,
    spins: !holdsFarEnd(line) && (FIFO_WORDS - highWater) * wordMs < LATE_MS,
    ...loading(line, wordMs, bitMs, cost, snapshotMs, batchesReads ? 2 * registerMs : 0),
    countedPiece: loading(line, wordMs, bitMs, cost, snapshotMs, 2 * registerMs + (batchesReads ? 0 : cost.callMs))
      .piece,
  };
}

/** The level at which the FIFO is read. A stream's falls as the host gets later; a message that may be short is waited for. */
export function readLevel({ highWater, lowWater, wordMs }: Pacing, lateMs: number, streaming: boolean): number {
  return streaming ? clamp(Math.floor(FIFO_WORDS - (LATE_MARGIN * lateMs) / wordMs), lowWater, highWater) : highWater;
}

/** The transmitter is held during a load (erratum E1), so a load must be shorter than the gap allowed on the line. */
function loading(line: LineConfig, wordMs: number, bitMs: number, cost: BusCost, snapshotMs: number, countMs: number) {
  const writeMs = cost.accessMs + cost.byteMs;
  const extraWrites = obeysFarEnd(line) ? (line.flow === 'rtscts' ? 2 : 6) : 0;
  const fixedMs = cost.accessMs + (1 + extraWrites) * writeMs + countMs;
  // A margin for the measured cost, and the time that the transmitter takes to start again.
  const allowedMs = 0.92 * Math.max(GAP_WORDS * wordMs, GAP_FLOOR_MS) - bitMs / 2;
  const piece = Math.min(FIFO_WORDS, Math.floor((allowedMs - fixedMs) / cost.byteMs));
  // The FIFO drains only between holds, and each piece must make up for the snapshot and the call around it.
  const unbroken = piece * wordMs >= 1.25 * (snapshotMs + cost.callMs + writeMs) + wordMs;
  return { piece: unbroken ? piece : Math.max(piece, LOWEST_WATER), unbroken };
}
