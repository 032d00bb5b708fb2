import { Max3109Error } from '../../common';
import type { RatePlan } from './settings';
import { settingOf } from '../../line/settings/word-format';
import { piecesIn } from '../framing';
import type { Probed, Prober } from './prober';
import { KINDS, type RateProgress, type RateResult, type Sampled, type Setting, type Watch } from './types';

const SAMPLE_BYTES = 48;
/** Fewer are free of errors by chance too often. */
const FEWEST_BYTES = 4;
/** Listening may start in the middle of a word, which damages the first few. */
const TOLERATED = 0.1;
/** Half the right rate hears half the bytes, so this share is as good as all. */
const ALIKE = 0.75;

const isText = (byte: number) => (byte >= 0x20 && byte < 0x7f) || [0x02, 0x03, 0x09, 0x0a, 0x0d].includes(byte);

function kindOf({ bytes, errors }: Probed): Sampled['kind'] {
  if (!bytes.length) return 'nothing';
  if (bytes.length < FEWEST_BYTES || errors > TOLERATED * bytes.length) return 'damaged';
  const framed = piecesIn(bytes).reduce((sum, piece) => sum + (piece.kind === 'stray' ? 0 : piece.bytes.length), 0);
  if (framed >= bytes.length / 2) return 'modbus';
  return bytes.filter(isText).length >= (1 - TOLERATED) * bytes.length ? 'text' : 'binary';
}

function judged(probed: Probed): Omit<Sampled, keyof Setting> {
  const { bytes, errors } = probed;
  return { kind: kindOf(probed), bytes: bytes.length, errors, sample: bytes.toString('hex', 0, SAMPLE_BYTES) };
}

/** The clock that the other UART needs may not give every rate. */
function unreachable(error: unknown): Omit<Sampled, keyof Setting> {
  if (!(error instanceof Max3109Error) || error.code !== 'BAUD_UNREACHABLE') throw error;
  return { kind: 'unreachable', bytes: 0, errors: 0, sample: '' };
}

const errorShare = ({ errors, bytes }: Sampled) => errors / (bytes || 1);
const lacksParity = ({ format }: Sampled) => Number(format[1] === 'N');

/** Between two rates, how much each heard is chance, unless only that speaks for one and it heard far more. */
function areEquals(a: Sampled, b: Sampled): boolean {
  if (a.kind !== b.kind || errorShare(a) !== errorShare(b)) return false;
  if (a.baud === b.baud) return lacksParity(a) === lacksParity(b);
  return a.kind !== 'binary' || Math.min(a.bytes, b.bytes) > ALIKE * Math.max(a.bytes, b.bytes);
}

/** 7E1 also passes as 8N1, so a parity check that holds is the better evidence. A rate that is too low hears less. */
function byLikelihood(a: Sampled, b: Sampled): number {
  return (
    KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) ||
    errorShare(a) - errorShare(b) ||
    (a.bytes && a.baud === b.baud ? lacksParity(a) - lacksParity(b) : b.bytes - a.bytes)
  );
}

/** Listens at each rate and format in turn, for a device that talks unasked. It sends nothing. */
export async function findRate(probe: Prober, plan: RatePlan, watch: Watch<RateProgress> = {}): Promise<RateResult> {
  const { lines, listenMs } = plan;
  const heard: Sampled[] = [];
  let stopped = false;
  try {
    for (const [done, line] of lines.entries()) {
      const trying = settingOf(line);
      watch.onProgress?.({
        trying,
        done,
        total: lines.length,
        leftMs: (lines.length - done) * listenMs,
        heard: [...heard],
      });
      heard.push({ ...trying, ...(await probe({ line, waitMs: listenMs }).then(judged, unreachable)) });
      heard.sort(byLikelihood);
    }
  } catch (error) {
    if (!watch.signal?.aborted) throw error;
    stopped = true;
  }
  const best = heard.find(({ kind }) => KINDS.indexOf(kind) < KINDS.indexOf('damaged'));
  return { heard, best, equals: heard.filter((each) => best && each !== best && areEquals(each, best)), stopped };
}
