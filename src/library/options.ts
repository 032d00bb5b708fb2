/** Options have the names, ranges and defaults (in brackets) of the nodes' properties. */
import type { ModbusMap } from '../modbus/types';

export interface ChipOptions {
  bus: 'spi' | 'i2c' | 'simulator';
  /** [0 on SPI, 1 on I2C] */
  busNumber?: number;
  /** SPI clock in Hz [10000000]. */
  speed?: number;
  /** What is on a simulated chip's pins [cross]. */
  wiring?: 'cross' | 'loopback' | 'devices';
  /** On SPI [0]. */
  chipSelect?: number;
  /** Of UART0 on I2C [0x6C]. */
  address?: number;
  /** [crystal] */
  clockSource?: 'crystal' | 'external';
  /** [3686400] */
  clockHz?: number;
  /** [auto] */
  pll?: 'auto' | 'off';
  /** Between tries after a fault [500]. */
  retryMs?: number;
  /** The host's GPIO that is wired to IRQ. Without one the chip is polled. */
  irqLine?: number;
  /** The host's GPIO that is wired to RST. */
  resetLine?: number;
  /** Label or number of the host's GPIO chip [that of a Raspberry Pi's header]. */
  gpioChip?: string | number;
  /** Hears of trouble that does not stop the work, such as an inexact rate [process.emitWarning]. */
  onWarning?: (message: string) => void;
}

export interface WordFormat {
  /** [9600] */
  baud?: number;
  /** [8] */
  dataBits?: 5 | 6 | 7 | 8;
  /** [none] */
  parity?: 'none' | 'even' | 'odd' | 'mark' | 'space';
  /** [1] */
  stopBits?: 1 | 1.5 | 2;
}

export interface LineOptions extends WordFormat {
  /** [0] */
  uart?: 0 | 1;
  /** RTS switches the transceiver's driver [false]. */
  rs485?: boolean;
  /** Bit times that the driver is on before the first start bit, 0 to 15 [0]. */
  setupBits?: number;
  /** Bit times that the driver stays on after the last stop bit, 0 to 15 [0]. */
  holdBits?: number;
  /** Discards what is heard while sending [on with RS-485]. */
  echoSuppression?: boolean;
  invertTx?: boolean;
  invertRx?: boolean;
}

export interface UartOptions extends LineOptions {
  /** [none] */
  flow?: 'none' | 'rtscts' | 'xonxoff';
  /** `receive` holds the far end back; `transmit` lets the far end hold us back [both]. */
  flowDirection?: 'both' | 'receive' | 'transmit';
  /** Words in the FIFO above which the far end is stopped [96]. */
  haltLevel?: number;
  /** Words in the FIFO below which it may go on [48]. */
  resumeLevel?: number;
  /** One or two bytes [0x11]. */
  xon?: readonly number[];
  /** One or two bytes [0x13]. */
  xoff?: readonly number[];
  /** [off] */
  irda?: 'off' | 'sir' | 'mir';
  /** Joins TX to RX inside the chip [false]. */
  loopback?: boolean;
  /** How long the line is high after a break that is sent [two bits]. */
  markMs?: number;
}

export interface TtyOptions extends Omit<UartOptions, 'markMs'> {
  /** Of the link to make, such as /tmp/ttyMAX0. */
  path: string;
  /** Who may open the port beside this account [nobody]. */
  group?: string | number;
}

export interface UartChange extends WordFormat {
  /** True is asserted: the pin is low. */
  rts?: boolean;
  /** These two are only read. They are taken so that what `control` gave can be given back. */
  actualBaud?: number | null;
  cts?: boolean;
}

export interface ModbusOptions extends LineOptions {
  /** The least quiet time between two transactions [0]. */
  pauseMs?: number;
  /** How long after a time-out its reply may still come [twice the time-out, within 1500 to 10000]. */
  lateMs?: number;
  /** Quiet after a time-out [100]. */
  guardMs?: number;
  /** Quiet after a broadcast [100]. */
  broadcastMs?: number;
  /** Requests that may wait [1000]. */
  maxQueue?: number;
}

export interface SlaveOptions extends LineOptions {
  /** [1] */
  unitid?: number;
  /** Without one, every address exists and starts at 0. */
  map?: ModbusMap;
  /** It falls silent when it has been given no values for so long [0: never]. */
  staleMs?: number;
  /** A reply that cannot start within this time is not sent [200]. */
  withinMs?: number;
}

export interface ListenerOptions extends LineOptions {
  /** [all] */
  unitid?: number | readonly number[];
  map?: ModbusMap;
  /** A request that is followed by so much silence counts as unanswered [1000]. */
  timeoutMs?: number;
}

export interface InputOptions {
  /** 0 to 7. */
  pin: number;
  /** [25] */
  debounceMs?: number;
}

export interface OutputOptions {
  /** 0 to 7. */
  pin: number;
  /** [push-pull] */
  mode?: 'push-pull' | 'open-drain';
  /** [keep: what the chip holds] */
  initial?: 0 | 1 | 'keep';
}

export interface RateOptions {
  uart?: 0 | 1;
  rs485?: boolean;
  /** The rates to try. */
  baud?: number | string | readonly number[];
  /** The formats to try, as in `8N1`. */
  format?: string | readonly string[];
  /** How long to listen: at each setting to find a rate [1200], or before a scan [3000]. */
  listenMs?: number;
  /** Stops it. It then resolves with what it has found. */
  signal?: AbortSignal;
  onProgress?(progress: { done: number; total: number; leftMs: number }): void;
}

export interface ScanOptions extends RateOptions {
  /** As in `1-10,247` [1-247]. */
  units?: number | string | readonly number[];
  /** The read that each unit is asked [3 and 0]. */
  fc?: 1 | 2 | 3 | 4;
  register?: number;
  /** [100, or 600 for ten units or fewer] */
  timeoutMs?: number;
}
