import { type ErrorCode, isOutage, Once, RECURRING } from '../../src/common';
import { EXCEPTION_BIT, exceptionOf, explainException } from '../../src/modbus/pdu';
import { type Trouble, unitCause } from './status';

/** As a ModbusError or a failed `transact` has it. */
export interface UnitFailure {
  code: ErrorCode;
  /** With the remedy. */
  message: string;
  exception?: number;
}

/** A unit that nobody has asked for so long, while others were, no longer counts. */
const LAPSE_MS = 60_000;
/** Beyond the units' ids, for trouble of the line as a whole. */
const LINE = -1;

/** The flow ended the request itself. */
const WITHDRAWN: ErrorCode[] = ['ABORTED', 'CLOSED', 'FLUSHED'];

/** The units for which one node's last request failed. `log` gets each remedy once. */
export class UnitStatus {
  private readonly failures = new Map<number, UnitFailure & { at: number }>();
  private readonly logged: Once;

  constructor(
    private readonly log: (message: string) => void,
    private readonly now = () => performance.now(),
  ) {
    this.logged = new Once({ ...RECURRING, now });
  }

  /** That of the lowest unit. Undefined while all is well. */
  get trouble(): Trouble | undefined {
    if (!this.failures.size) return undefined;
    const [[unit, { code, exception }], ...others] = [...this.failures].sort(([a], [b]) => a - b);
    return { kind: 'unit', unit: unit === LINE ? undefined : unit, code, exception, more: others.length };
  }

  answered(unit: number): void {
    this.failures.delete(unit);
    this.lapse();
  }

  /** False if the request was withdrawn, or met an outage, which the port shows. Every other failure counts. */
  failed(unit: number, { code, exception, message }: UnitFailure): boolean {
    if (WITHDRAWN.includes(code) || isOutage(code)) return false;
    const whose = code === 'BUSY' ? LINE : unit;
    const cause = unitCause({ code, exception });
    const last = this.failures.get(whose);
    if ((!last || unitCause(last) !== cause) && this.logged.first(`${whose} ${cause}`)) this.log(message);
    this.lapse();
    this.failures.set(whose, { code, exception, message, at: this.now() });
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
    this.failures.clear();
  }

  private lapse(): void {
    const oldest = this.now() - LAPSE_MS;
    for (const [unit, { at }] of this.failures) if (unit === LINE || at < oldest) this.failures.delete(unit);
  }
}
