import type { OpenRole, Role, RoleContext } from '../../host/service/role';
import type { Settle } from '../../line/turn';
import { MasterLine } from '../master/service/master-line';
import { ProbeTurn } from './probe-turn';
import type { Probe, ProbeData, Probed } from './protocol';

/** Runs a scan's probes, each in a secret turn. */
class Prober implements Role<ProbeData> {
  /** Bytes that have come since the last probe, while the line was nobody's. */
  private between = 0;
  private last?: ProbeTurn;

  constructor(private readonly context: RoleContext<ProbeData>) {}

  received({ bytes }: { bytes: Buffer }): void {
    this.interrupted(bytes.length);
  }

  interrupted(count: number): void {
    const { running, latest } = this.context.port.arbiter;
    if (!running && latest && latest === this.last) this.between += count;
  }

  call(probe: Probe, settle: Settle<Probed>): void {
    const { context } = this;
    context.port.checkChange({ settings: { ...probe.line } });
    const turn = new ProbeTurn(MasterLine.of(context.port), probe, {
      reject: (error) => settle.reject(error),
      resolve: (probed) => {
        settle.resolve({ ...probed, between: this.between });
        this.between = 0;
        this.last = turn;
      },
    });
    context.add(turn);
  }
}

export const open: OpenRole<ProbeData> = (context) => new Prober(context);
