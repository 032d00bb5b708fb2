import * as registers from '../../chip/registers';

const { IRQEn, ISR, LSRIntEn, SpclChrIntEn, STSIntEn } = registers;

/** LSR, SpclCharInt or STSInt: flags that feed one bit of ISR through an enable register. */
export class Flags {
  bits = 0;

  constructor(
    private readonly interrupts: Interrupts,
    private readonly enableAddress: number,
    private readonly isrBit: number,
  ) {}

  get enabled(): number {
    return this.interrupts.registers[this.enableAddress];
  }

  set(bits: number): void {
    // On the other reading of p. 27 and 31, only the first enabled flag interrupts.
    const blocked = this.interrupts.alt && (this.bits & this.enabled) !== 0;
    this.bits |= bits;
    if (!blocked) this.announce(bits);
  }

  /** Interrupts for these flags, if they are enabled, without setting them. */
  announce(bits: number): void {
    if (bits & this.enabled) this.interrupts.raise(this.isrBit);
  }

  /** Returns all flags, and clears those in `mask`. */
  take(mask: number): number {
    const bits = this.bits;
    this.bits &= ~mask;
    return bits;
  }
}

/** One UART's interrupt tree. Its sources are events: a condition that lasts does not come back after a read. */
export class Interrupts {
  isr = ISR.reset;
  pending = false;
  readonly line = new Flags(this, LSRIntEn.address, ISR.LSRErrInt);
  readonly special = new Flags(this, SpclChrIntEn.address, ISR.SpCharInt);
  readonly status = new Flags(this, STSIntEn.address, ISR.STSInt);

  constructor(
    readonly registers: Uint8Array,
    readonly alt: boolean,
    private readonly changed: () => void,
  ) {}

  raise(bits: number): void {
    this.isr |= bits;
    this.update();
  }

  clear(bits: number): void {
    this.isr &= ~bits;
    this.update();
  }

  reset(): void {
    this.isr = ISR.reset;
    this.line.bits = this.special.bits = this.status.bits = 0;
    this.update();
  }

  update(): void {
    const pending = (this.isr & this.registers[IRQEn.address]) !== 0;
    if (pending === this.pending) return;
    this.pending = pending;
    this.changed();
  }
}
