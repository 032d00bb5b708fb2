import { once } from 'node:events';
import { Max3109Error, orThrow } from '../../src/common';
import { findRate, parseRates, parseScan, scanLine, withProber } from '../../src/modbus/scan';
import type { Prober } from '../../src/modbus/scan/prober';
import type { Claim, Port } from '../../src/host';
import type { RawSettings } from '../../src/settings';
import { type DeployedUart, deployedUarts } from '../runtime/deployed-uarts';
import type { ScanState } from './protocol';

interface Scan {
  state: ScanState;
  run(probe: Prober, signal: AbortSignal): Promise<unknown>;
}

function unitScan(raw: RawSettings, port: Port): Scan {
  const plan = orThrow(parseScan(raw, port.config));
  const state: ScanState = { kind: 'units', running: true, fc: plan.fc, address: plan.address };
  const run: Scan['run'] = async (probe, signal) =>
    (state.result = await scanLine(probe, plan, { signal, onProgress: (progress) => (state.progress = progress) }));
  return { state, run };
}

function rateScan(raw: RawSettings): Scan {
  const plan = orThrow(parseRates(raw));
  const state: ScanState = { kind: 'rate', running: true };
  const run: Scan['run'] = async (probe, signal) =>
    (state.result = await findRate(probe, plan, { signal, onProgress: (progress) => (state.progress = progress) }));
  return { state, run };
}

/** Each UART's scan. It goes on when the sidebar is closed, and stops at a deploy. */
export class Scans {
  private readonly scans = new Map<string, { state: ScanState; stop: AbortController }>();

  /** Their results stay, but for those of UARTs that an earlier deploy has removed. */
  stopAll(): void {
    for (const [id, { stop }] of this.scans) {
      stop.abort();
      if (!deployedUarts.has(id)) this.scans.delete(id);
    }
  }

  stateOf(id: string): ScanState | undefined {
    return this.scans.get(id)?.state;
  }

  /** Throws if it cannot begin. */
  start({ node }: DeployedUart, raw: RawSettings): void {
    if (this.stateOf(node.id)?.running) throw new Max3109Error('BUSY', 'A scan runs on this UART. Stop it first.');
    const stop = new AbortController();
    try {
      const port = node.shared.acquire(stop.signal);
      // The scan's own listening misses a master that polls seldom.
      const claim = port.claim(stop.signal, raw.kind === 'rate' ? 'observer' : 'guest');
      const scan = raw.kind === 'rate' ? rateScan(raw) : unitScan(raw, port);
      this.scans.set(node.id, { state: scan.state, stop });
      void finish(scan, port, claim, stop.signal).then(() => stop.abort());
    } catch (error) {
      stop.abort();
      throw error;
    }
  }

  stop({ node }: DeployedUart): void {
    this.scans.get(node.id)?.stop.abort();
  }
}

async function finish(scan: Scan, port: Port, claim: Claim, signal: AbortSignal): Promise<void> {
  try {
    await Promise.race([port.ready(), once(signal, 'abort')]);
    await withProber(port, claim, (probe) => scan.run(probe, signal));
  } catch (error) {
    scan.state.error = (error as Error).message;
  }
  scan.state.running = false;
}
