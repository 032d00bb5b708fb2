/** Settings of one UART that cannot go together. */
import { rtsOwner } from '../../common';
import { count, hex } from '../../common/describe';
import type { Reader } from '../../settings/reader';
import type { LineSettings } from './line';

/** Refuses the first of `settings`, unless one of them is already in doubt. */
type Rule = (broken: boolean, settings: string[], message: string) => void;

function checkFormat({ dataBits, stopBits, parity, multidrop, flow, special }: LineSettings, rule: Rule): void {
  rule(
    stopBits === 1.5 && dataBits !== 5,
    ['stopBits', 'dataBits'],
    `1.5 stop bits cannot go with ${dataBits} data bits: the chip sends them only with 5. Set stopBits to 1 or 2.`,
  );
  rule(
    stopBits === 2 && dataBits === 5,
    ['stopBits', 'dataBits'],
    '2 stop bits cannot go with 5 data bits: the chip would send 1.5. Set stopBits to 1 or 1.5.',
  );
  if (!multidrop) return;
  rule(
    parity !== 'none',
    ['parity'],
    `The chip cannot combine ${parity} parity with multidrop, whose ninth bit takes the parity bit's place. Set parity to none.`,
  );
  rule(
    dataBits !== 8,
    ['dataBits'],
    `${dataBits} data bits cannot go with multidrop, which needs 8. Set dataBits to 8.`,
  );
  rule(
    flow === 'xonxoff',
    ['flow'],
    'XON/XOFF flow control cannot go with multidrop, which keeps its address in the same registers. Turn one off.',
  );
  rule(
    special.length > 0,
    ['special'],
    'special characters cannot go with multidrop, which uses their detector for its address. Clear special.',
  );
}

function checkRts(line: LineSettings, rule: Rule): void {
  rule(
    line.rs485 && line.flow === 'rtscts',
    ['flow'],
    'RTS/CTS flow control cannot go with RS-485, which switches its driver with RTS. Turn one off.',
  );
  const owner = rtsOwner(line);
  rule(
    line.floatRts && owner !== undefined,
    ['floatRts', 'flowDirection'],
    `floatRts cannot go with ${owner}, which drives the RTS pin. Turn one off.`,
  );
}

function checkLevels(line: LineSettings, rule: Rule): void {
  for (const name of ['haltLevel', 'resumeLevel'] as const) {
    const lower = line[name] - (line[name] % 8);
    rule(
      lower !== line[name],
      [name],
      `${name} is ${line[name]}, but the chip counts in eights. Give ${lower} or ${lower + 8}.`,
    );
  }
  rule(
    line.resumeLevel >= line.haltLevel,
    ['resumeLevel', 'haltLevel'],
    `resumeLevel ${line.resumeLevel} must be below haltLevel ${line.haltLevel}. Give ${line.haltLevel - 8} or less.`,
  );
}

function checkCharacters(line: LineSettings, rule: Rule): void {
  const { xon, xoff, special, dataBits } = line;
  for (const name of ['xon', 'xoff', 'special'] as const) {
    const wide = line[name].find((byte) => byte >= 2 ** dataBits);
    rule(
      wide !== undefined,
      [name, 'dataBits'],
      `${name} holds ${hex(wide ?? 0)}, which does not fit in ${dataBits} data bits. Choose a lower code or more bits.`,
    );
  }
  rule(
    special.length > 4,
    ['special'],
    `special has ${special.length} characters, but the chip detects 4. Give at most 4.`,
  );
  if (line.flow !== 'xonxoff') return;

  for (const name of ['xon', 'xoff'] as const) {
    const { length } = line[name];
    rule(length < 1 || length > 2, [name], `${name} has ${count(length, 'byte')}. Give one or two, as in 0x11.`);
  }
  rule(
    xon.length !== xoff.length,
    ['xoff', 'xon'],
    `xon has ${count(xon.length, 'byte')} and xoff has ${xoff.length}. Give both one byte, or both two.`,
  );
  rule(
    xon.join() === xoff.join(),
    ['xoff', 'xon'],
    `xon and xoff are both ${xon.map(hex).join(' ')}. Make them differ.`,
  );
  if (special.length === 0) return;

  const beside = (broken: boolean, message: string) =>
    rule(broken, ['special', 'xon', 'xoff', 'flowDirection'], message);
  beside(
    xon.length === 2,
    'special characters cannot go with two-byte XON/XOFF, which fills all four character registers. ' +
      'Use one-byte xon and xoff, or clear special.',
  );
  beside(
    special.length > 2,
    `${special.length} special characters do not fit beside XON/XOFF, which takes two of the four character ` +
      'registers. Give at most 2.',
  );
  beside(
    line.flowDirection === 'receive',
    'special characters cannot go with XON/XOFF for receiving only: the bits that detect them also make the chip ' +
      'obey XOFF. Set flowDirection to both, or clear special.',
  );
  const shared = special.find((byte) => byte === xon[0] || byte === xoff[0]);
  beside(
    shared !== undefined,
    `special holds ${hex(shared ?? 0)}, which XON/XOFF flow control takes out of the data. Choose another character.`,
  );
}

export function checkLine(line: LineSettings, read: Reader): void {
  const rule: Rule = (broken, settings, message) => {
    if (broken && read.sound(...settings)) read.refuse(settings[0], 'CONFLICT', message);
  };
  for (const check of [checkFormat, checkRts, checkLevels, checkCharacters]) check(line, rule);
  if (line.loopback && line.echoSuppression) {
    read.warn(
      'loopback',
      'NOTHING_HEARD',
      'loopback with echoSuppression receives nothing, since all that comes back is echo. Turn echoSuppression off.',
    );
  }
}
