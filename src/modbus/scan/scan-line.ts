import { wordBits, type WordFormat } from '../../common';
import { count, Max3109Error } from '../../common';
import type { ScanPlan } from './settings';
import { framed, framingOf, isFrame, type Message, piecesIn } from '../framing';
import { encodeRequest, exceptionOf, hex } from '../pdu';
import { settingOf } from '../../line/settings/word-format';
import type { Prober } from './prober';
import { type FoundUnit, type ScanProgress, type ScanResult, type Watch } from './types';

/** The flow's own requests get their turn between two such spells of listening. */
const SPELL_MS = 250;
/** How long a slow device may take. Only the last unit, and those that may have caused damage, are given that long. */
const SLOW_MS = 1000;
/** An exception, the shortest reply, less one byte. Fewer are what a bus without bias resistors makes of a request. */
const DAMAGED_REPLY = 4;
/** The PDU of a read, and the words that the gap before it takes. */
const READ_LENGTH = 5;
const GAP_WORDS = 4;

function otherMaster(heard: string): Max3109Error {
  return new Max3109Error(
    'OTHER_MASTER',
    `The scan stopped, as its requests would collide with another master or a device that talks unasked: ${heard}. ` +
      'Disconnect that, or watch in the monitor which units it asks. For a device that only talks, find the rate.',
  );
}

class Scan {
  private readonly result: ScanResult = { found: [], damaged: [], refused: [], stopped: false };
  private readonly now: () => number;
  private done = 0;
  /** What the probes so far should have taken, and when they began. */
  private plannedMs = 0;
  private askingSince?: number;

  constructor(
    private readonly probe: Prober,
    private readonly plan: ScanPlan,
    private readonly watch: Watch<ScanProgress>,
  ) {
    this.now = () => watch.now?.() ?? performance.now();
  }

  async run(): Promise<ScanResult> {
    const { result } = this;
    try {
      await this.listen();
      this.askingSince = this.now();
      for (const line of this.plan.lines) await this.sweep(line);
    } catch (error) {
      if (!this.watch.signal?.aborted) throw error;
      result.stopped = true;
    }
    result.damaged = result.damaged.filter(({ unit, baud }) => !this.isFound(unit, baud));
    return result;
  }

  /** At the highest rate: a slower sender shows there as damaged bytes, where a faster one can pass unseen. */
  private async listen(): Promise<void> {
    const line = this.plan.lines.reduce((a, b) => (b.baud > a.baud ? b : a));
    let heard = 0;
    for (let leftMs = this.plan.listenMs; leftMs > 0; leftMs -= SPELL_MS) {
      this.report('listening', settingOf(line), leftMs);
      const { bytes } = await this.probe({ line, waitMs: Math.min(leftMs, SPELL_MS) });
      // One byte can be a glitch.
      heard += bytes.length;
      if (heard > 1) throw otherMaster(`${count(heard, 'byte')} came before anything was sent`);
    }
  }

  private async sweep(line: WordFormat): Promise<void> {
    const { units, timeoutMs } = this.plan;
    const slowMs = Math.max(timeoutMs, SLOW_MS);
    const askedAgain = new Set<number>();
    for (const [i, unit] of units.entries()) {
      this.report('asking', { unit, ...settingOf(line) });
      const { stirred } = await this.ask(line, unit, i === units.length - 1 ? slowMs : timeoutMs);
      // It may be a slow device's reply to an earlier request, which came just before this one or has run into it.
      const suspects = stirred ? units.slice(Math.max(0, i - Math.ceil(slowMs / timeoutMs)), i + 1).reverse() : [];
      for (const suspect of suspects.filter((other) => !askedAgain.has(other) && !this.isFound(other, line.baud))) {
        askedAgain.add(suspect);
        if ((await this.ask(line, suspect, slowMs)).damaged)
          this.result.damaged.push({ unit: suspect, ...settingOf(line) });
        else if (!this.isFound(suspect, line.baud)) continue;
        break;
      }
      this.plannedMs += this.stepMs(this.done++);
    }
  }

  /** `damaged`: what came back was as long as a reply, but not intact. `stirred`: some device has sent something. */
  private async ask(line: WordFormat, unit: number, waitMs: number) {
    // A device that ignores stop bits or parity would be found once for each format.
    if (this.isFound(unit, line.baud)) return { damaged: false, stirred: false };
    const { fc, address, units } = this.plan;
    const request = framed(this.plan, { unit, pdu: Buffer.from(encodeRequest({ fc, address, quantity: 1 })) });
    const { bytes, errors, between } = await this.probe({ line, request, waitMs });
    const damaged: number[] = [];
    for (const piece of piecesIn(bytes, { request: request.bytes, config: this.plan })) {
      if (piece.kind === 'echo' || piece.bytes.equals(request.bytes)) continue;
      if (piece.kind === 'request') throw otherMaster(`the request ${hex(piece.bytes.subarray(0, 8))} was heard`);
      if (!isFrame(piece) || errors > bytes.length - piece.bytes.length) damaged.push(...piece.bytes);
      // A late reply counts for the unit that it names.
      else if (units.includes(piece.unit)) this.add({ unit: piece.unit, ...settingOf(line) }, piece);
    }
    const isReply = damaged.length >= DAMAGED_REPLY;
    // A floating bus reads as 00 and FF.
    const scraps = between + damaged.filter((byte) => byte !== 0 && byte !== 0xff).length;
    return { damaged: isReply, stirred: isReply || scraps > 1 };
  }

  private add(found: FoundUnit, reply: Message): void {
    if (this.isFound(found.unit, found.baud)) return;
    this.result.found.push(found);
    const exception = exceptionOf(reply.pdu);
    if (exception !== undefined) this.result.refused.push({ ...found, exception });
  }

  private isFound(unit: number, baud: number): boolean {
    return this.result.found.some((found) => found.unit === unit && found.baud === baud);
  }

  private stepMs(step: number): number {
    const { lines, units, timeoutMs } = this.plan;
    const line = lines[Math.floor(step / units.length)];
    const waitMs = (step + 1) % units.length ? timeoutMs : Math.max(timeoutMs, SLOW_MS);
    const words = GAP_WORDS + framingOf(this.plan).sizeOf(READ_LENGTH);
    return waitMs + (words * 1000 * wordBits(line)) / line.baud;
  }

  private report(phase: ScanProgress['phase'], trying: ScanProgress['trying'], listenMs = 0): void {
    const { done, plannedMs, askingSince, plan } = this;
    const total = plan.lines.length * plan.units.length;
    let leftMs = 0;
    for (let step = done; step < total; step++) leftMs += this.stepMs(step);
    // The flow's own requests take line time too.
    if (askingSince !== undefined && plannedMs > SLOW_MS) leftMs *= (this.now() - askingSince) / plannedMs;
    const found = [...this.result.found];
    this.watch.onProgress?.({ phase, trying, done, total, leftMs: Math.round(leftMs + listenMs), found });
  }
}

/** Finds the units on a line. It listens first, and only reads. Rejects with `OTHER_MASTER` if anyone else talks. */
export function scanLine(probe: Prober, plan: ScanPlan, watch: Watch<ScanProgress> = {}): Promise<ScanResult> {
  return new Scan(probe, plan, watch).run();
}
