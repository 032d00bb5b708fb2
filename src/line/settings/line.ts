/** The settings that reach a UART's registers, or for another reason reopen it. `checkLine` holds the rules between them. */
import { bytes, choice, flag, integer, number, type RawSettings, type Values } from '../../settings';

export const MAX_BAUD = 24e6;

export const WHICH_UART = {
  uart: choice('Nodes that use the same UART share one config node', [0, 1], { aliases: { uart0: 0, uart1: 1 } }),
};

export const FORMAT = {
  baud: number('A rate that is over 1% off warns; over 2% it is refused', {
    min: 1,
    max: MAX_BAUD,
    unit: 'baud',
    default: 9600,
  }),
  dataBits: choice('The length of a word', [5, 6, 7, 8], { default: 8 }),
  parity: choice('The bit after the data bits', ['none', 'even', 'odd', 'mark', 'space'], {
    aliases: { n: 'none', e: 'even', o: 'odd', m: 'mark', s: 'space' },
  }),
  stopBits: choice('1.5 goes with 5 data bits, and 2 with more', [1, 1.5, 2]),
};

const level = {
  unit: 'words',
  when: ({ flow, flowDirection }: RawSettings) => flow !== 'none' && flowDirection !== 'transmit',
};
const inBand = ({ flow }: RawSettings) => flow === 'xonxoff';

export const FLOW = {
  flow: choice('Flow control, done by the chip', ['none', 'rtscts', 'xonxoff'], { aliases: { off: 'none' } }),
  flowDirection: choice('`receive` only stops the far end; `transmit` only obeys it', ['both', 'receive', 'transmit'], {
    when: ({ flow }) => flow !== 'none',
  }),
  haltLevel: integer('Above this in the receive FIFO the far end is stopped; in steps of 8', {
    ...level,
    min: 16,
    max: 120,
    default: 96,
  }),
  resumeLevel: integer('Below this it may go on; in steps of 8', { ...level, min: 8, max: 112, default: 48 }),
  xon: bytes('One byte or two. A port that obeys them takes them out of the data', { default: '0x11', when: inBand }),
  xoff: bytes('As many bytes as `xon`', { default: '0x13', when: inBand }),
};

const delay = { max: 15, unit: 'bits', default: 0, when: ({ rs485 }: RawSettings) => rs485 === true };

export const RS485 = {
  rs485: flag('RTS is high while sending, once for each message'),
  setupBits: integer('How long RTS leads the first start bit', delay),
  holdBits: integer('How long RTS trails the last stop bit', delay),
  echoSuppression: flag('Discards what is received while sending', {
    default: ({ rs485 }) => rs485 === true,
    shown: 'as `rs485`',
  }),
};

const addressed = ({ multidrop }: RawSettings) => multidrop === true;

export const MULTIDROP = {
  multidrop: flag('A ninth bit marks addresses. Needs 8 data bits, and no parity, XON/XOFF or `special`'),
  stationFromPins: flag('The low 4 bits of `station` come from GPIO 0 to 3 (UART0) or 4 to 7 (UART1)', {
    when: addressed,
  }),
  station: integer("This port's own address", { max: 255, optional: true, shown: 'none: hear all', when: addressed }),
};

export const POLARITY = {
  invertTx: flag('TX rests low'),
  invertRx: flag('RX rests low'),
};

export const EXTRAS = {
  special: bytes('Up to 4 characters (2 with XON/XOFF) that raise an [event](#max3109-status) and stay in the data'),
  irda: choice('At rates up to 1/16 of the reference clock', ['off', 'sir', 'mir'], { aliases: { none: 'off' } }),
  ...POLARITY,
  floatTx: flag('The TX pin is not driven'),
  floatRts: flag('The RTS pin is not driven'),
  loopback: flag('TX is joined to RX, and RTS to CTS, inside the chip'),
  autoSleep: flag('The UART sleeps after 65536 idle word times. The word that wakes it may be lost'),
};

export const MODBUS = {
  modbusFraming: choice('For every Modbus node on this UART. [ASCII](modbus.md#modbus-ascii) takes 7 or 8 data bits', [
    'rtu',
    'ascii',
  ]),
};

export const LINE = { ...WHICH_UART, ...FORMAT, ...MODBUS, ...FLOW, ...RS485, ...MULTIDROP, ...EXTRAS };

export type WordFormat = Values<typeof FORMAT>;
export type ModbusFraming = Values<typeof MODBUS>['modbusFraming'];
export type LineSettings = Values<typeof LINE>;
