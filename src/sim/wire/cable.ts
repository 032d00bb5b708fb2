import type { Pins } from '../chip/parts';
import type { Uart } from '../chip/uart';
import type { Wiring } from '../types';
import type { World } from '../world';
import { FarEnd } from './far-end';
import type { Line, LineInput } from './line';

/** All that is attached to one UART's pins. Every wiring has a far end, so that bytes can be injected anywhere. */
export class Cable implements Pins {
  readonly far: FarEnd;
  private readonly receivers: LineInput[];
  private readonly halfDuplex: boolean;
  /** The UART whose RTS drives this CTS, and whose CTS this RTS drives. */
  private readonly partner: Uart | null;
  private stopped = false;
  private driverOn = false;
  private breaking = false;

  constructor(
    private readonly world: World,
    private readonly uart: Uart,
    other: Uart,
    wiring: Wiring,
  ) {
    this.halfDuplex = wiring === 'rs485';
    this.partner = wiring === 'cross' ? other : wiring === 'loopback' ? uart : null;
    this.far = new FarEnd(world, uart);
    const hearer = this.halfDuplex ? uart : this.partner;
    this.receivers = hearer ? [hearer.receiver.tap(), this.far.input] : [this.far.input];
  }

  stopCts(stop: boolean): void {
    this.stopped = stop;
    this.uart.handshake.update();
  }

  ctsHigh(): boolean {
    return this.stopped || (this.partner !== null && this.partner.handshake.rtsPin !== 'low');
  }

  flowChanged(): void {
    const directs = this.halfDuplex || this.uart.config.directionControl || this.driverOn;
    const on = directs && this.uart.handshake.rtsPin === 'high';
    if (on !== this.driverOn) this.switchDriver(on);
    this.partner?.handshake.update();
    this.far.resume();
  }

  begin(word: number, line: Line): void {
    if (this.halfDuplex && !this.driverOn) return;
    for (const receiver of this.receivers) receiver.begin(word, line);
  }

  end(damage: number): void {
    for (const receiver of this.receivers) receiver.end(damage);
  }

  cut(): void {
    for (const receiver of this.receivers) receiver.cut();
  }

  hold(low: boolean): void {
    this.breaking = low;
    if (!this.halfDuplex || this.driverOn) for (const receiver of this.receivers) receiver.hold(low);
  }

  private switchDriver(on: boolean): void {
    this.driverOn = on;
    this.world.log.add(this.uart.index, 'D', Number(on));
    if (!this.halfDuplex) return;
    this.far.oppose(on);
    if (!on) this.cut();
    if (this.breaking) for (const receiver of this.receivers) receiver.hold(on);
  }
}
