import type { NodeStatus } from 'node-red';
import { EXCEPTION_BIT, exceptionOf, explainException } from '../../src/modbus/pdu';

/** As a ModbusError or a failed `transact` has it. */
export interface UnitFailure {
  code: string;
  /** With the remedy. */
  message: string;
  exception?: number;
}

interface Trouble {
  cause: string;
  at: number;
}

/** A unit that nobody has asked for so long, while others were, no longer counts. */
const LAPSE_MS = 60_000;
/** Trouble that comes and goes is logged no more often than this. */
const RELOG_MS = 600_000;
/** Beyond the units' ids, for trouble of the line as a whole. */
const LINE = -1;

const CAUSES: Partial<Record<string, string>> = {
  TIMEOUT: 'no reply',
  DEAD: 'no reply',
  MISSED: 'answer too late',
  UNSENDABLE: 'cannot be sent',
  CRC: 'damaged reply',
  BUSY: 'queue full',
};

function causeOf({ code, exception }: Omit<UnitFailure, 'message'>): string | undefined {
  if (exception === undefined) return CAUSES[code];
  const { name } = explainException(exception);
  if (name === 'UNKNOWN') return `exception ${exception}`;
  return name
    .toLowerCase()
    .replace(/data_|server_/, '')
    .replaceAll('_', ' ');
}

/** Which Modbus units are silent, refuse or answer with damage, as one node's status. `log` gets each remedy once. */
export class UnitStatus {
  private readonly troubles = new Map<number, Trouble>();
  /** By unit and cause, of which there are only so many. */
  private readonly loggedAt = new Map<string, number>();

  constructor(
    private readonly log: (message: string) => void,
    private readonly now = () => performance.now(),
  ) {}

  /** Undefined while all is well. */
  get status(): NodeStatus | undefined {
    const [lowest, ...others] = [...this.troubles].sort(([a], [b]) => a - b);
    if (!lowest) return undefined;
    const [unit, { cause }] = lowest;
    const text =
      (unit === LINE ? cause : `unit ${unit}: ${cause}`) + (others.length ? `, and ${others.length} more` : '');
    return { fill: 'yellow', shape: 'ring', text };
  }

  answered(unit: number): void {
    this.troubles.delete(unit);
    this.lapse();
  }

  /** False, and nothing changes, if the failure says nothing about the unit or the line. */
  failed(unit: number, failure: UnitFailure): boolean {
    const cause = causeOf(failure);
    if (!cause) return false;
    const at = this.now();
    const whose = failure.code === 'BUSY' ? LINE : unit;
    const key = `${whose} ${cause}`;
    if (this.troubles.get(whose)?.cause !== cause && at - (this.loggedAt.get(key) ?? -Infinity) >= RELOG_MS) {
      this.loggedAt.set(key, at);
      this.log(failure.message);
    }
    this.lapse();
    this.troubles.set(whose, { cause, at });
    return true;
  }

  /** Takes a reply as it came, which may be an exception. */
  replied(unit: number, pdu: Uint8Array): void {
    const exception = exceptionOf(pdu);
    if (exception === undefined) return this.answered(unit);
    const { name, advice } = explainException(exception);
    const message = `Unit ${unit} refused function code ${pdu[0] & ~EXCEPTION_BIT} with exception ${exception}, ${name}. ${advice}`;
    this.failed(unit, { code: 'EXCEPTION', exception, message });
  }

  /** For when the port is out of service, so that nothing is known of its units. */
  clear(): void {
    this.troubles.clear();
  }

  private lapse(): void {
    const oldest = this.now() - LAPSE_MS;
    for (const [unit, { at }] of this.troubles) if (unit === LINE || at < oldest) this.troubles.delete(unit);
  }
}
