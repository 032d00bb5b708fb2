import { type LineFraming, MAX_PDU, type Piece } from './framing';

/** Of a line's other master. Undefined until it has been heard. `garbled`: bytes come, but no request is among them. */
export type MasterState = 'heard' | 'silent' | 'garbled';

const SILENT_MS = 60_000;
/** So many runs of stray bytes, or as many bytes as so many frames hold, with no request between them are more than a bad moment. */
const GARBLED_RUNS = 8;
const GARBLED_FRAMES = 3;

/** The warning for a state, if it is a trouble. */
export function masterWarning(state?: MasterState): string | undefined {
  if (state === 'silent')
    return 'The master has sent no request for 60 s. Check that it runs and still asks, and the cable to it.';
  if (state !== 'garbled') return undefined;
  return 'Bytes are arriving, but no Modbus request is among them. Check the baud rate, the parity, RTU or ASCII (modbusFraming), and that A and B are not swapped.';
}

/** Notices that a master has stopped asking, or is not understood. It runs in the service, which hears every request. */
export class MasterWatch {
  wakeAt = Infinity;
  private asking?: 'heard' | 'silent';
  private stray = { runs: 0, bytes: 0 };

  /** `state` is what the service before this one had found. */
  constructor(
    private readonly clock: { now(): number },
    private readonly changed: (state?: MasterState) => void,
    public state?: MasterState,
  ) {
    if (state === 'heard') this.heard();
    else if (state === 'silent') this.asking = state;
  }

  /** A request has come that is meant for this side. */
  heard(): void {
    this.wakeAt = this.clock.now() + SILENT_MS;
    this.show((this.asking = 'heard'));
  }

  /** Gets all that the line brings. A request to any unit shows that the line's settings are right. */
  piece({ kind, bytes }: Piece, framing: LineFraming): void {
    if (kind === 'request') {
      this.stray = { runs: 0, bytes: 0 };
      this.show(this.asking);
    } else if (kind === 'stray') {
      this.stray.bytes += bytes.length;
      const most = GARBLED_FRAMES * framing.sizeOf(MAX_PDU);
      if (++this.stray.runs >= GARBLED_RUNS || this.stray.bytes >= most) this.show('garbled');
    }
  }

  step(): void {
    if (this.wakeAt === Infinity || this.clock.now() < this.wakeAt) return;
    this.wakeAt = Infinity;
    this.asking = 'silent';
    // Bytes that are no Modbus say more than that no request has come.
    if (this.state !== 'garbled') this.show('silent');
  }

  private show(state?: MasterState): void {
    if (state !== this.state) this.changed((this.state = state));
  }
}
