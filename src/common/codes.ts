/** The host, the bus, the chip or the port is out of service. */
const OUTAGES = [
  'BUS_ERROR',
  'CHIP_OWNED',
  'CHIP_RESET',
  'DEVICE_BUSY',
  'GPIO_LINE',
  'INTERNAL',
  'MODULE_MISMATCH',
  'MODULE_MISSING',
  'MODULE_UNBUILT',
  'NOT_LINUX',
  'NOT_READY',
  'NO_CHIP',
  'NO_CLOCK',
  'NO_DEVICE',
  'NO_GPIO_CHIP',
  'NO_PERMISSION',
  'OPEN_FAILED',
  'PIN_TAKEN',
  'PORT_LOCKED',
  'SERVICE_LOST',
  'SHUTDOWN',
  'STOPPED',
  'UART_TAKEN',
  'UNPLUGGED',
] as const;

export const isOutage = (code: ErrorCode): boolean => (OUTAGES as readonly ErrorCode[]).includes(code);

/** Every `code` of an error, or of a problem with a setting. Flows and programs match on these: none may be renamed. */
export type ErrorCode =
  | (typeof OUTAGES)[number]
  // A setting, a message or a file is wrong.
  | 'ADDRESS'
  | 'AMBIGUOUS'
  | 'BAUD_UNREACHABLE'
  | 'CONFLICT'
  | 'ENV_UNSET'
  | 'INVALID'
  | 'IRDA_RATE'
  | 'MISSING'
  | 'NEEDS_CHIP'
  | 'OUT_OF_RANGE'
  | 'TIMER_MODE'
  | 'TIMER_UNREACHABLE'
  | 'TOO_LARGE'
  // A setting is doubtful.
  | 'BAUD_INEXACT'
  | 'BUS_TOO_SLOW'
  | 'DOUBLING_UNSEEN'
  | 'IGNORED'
  | 'OVERLAP'
  | 'NOTHING_HEARD'
  | 'NO_EFFECT'
  | 'OPEN_TO_ALL'
  | 'TIMER_INEXACT'
  | 'UNKNOWN_KEY'
  // A call was refused, or ended early.
  | 'ABORTED'
  | 'ASLEEP'
  | 'BUSY'
  | 'BYTE_LOST'
  | 'CLOSED'
  | 'FAULT'
  | 'FLUSHED'
  | 'LINE'
  | 'NO_RESET_LINE'
  | 'QUEUE_FULL'
  | 'RECLOCKED'
  | 'REPLACED'
  // A Modbus request failed.
  | 'CHANGED'
  | 'CRC'
  | 'DEAD'
  | 'EXCEPTION'
  | 'EXPIRED'
  | 'MISSED'
  | 'OTHER_MASTER'
  | 'TIMEOUT'
  | 'UNCERTAIN'
  // A TCP port cannot be opened.
  | 'EACCES'
  | 'EADDRINUSE'
  | 'EADDRNOTAVAIL'
  | 'ENOTFOUND'
  | 'LISTEN'
  // A tty's link cannot be made.
  | 'NO_FOLDER'
  | 'NO_GROUP'
  | 'NO_LINK'
  | 'NO_PTY'
  | 'PATH_IN_USE'
  | 'PATH_TAKEN'
  // A command of the command line failed.
  | 'PCAP'
  | 'SELFTEST'
  | 'USAGE';
