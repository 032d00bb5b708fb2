'use strict';
// A smart meter's telegrams of 917 bytes, built from DSMR's rules.
const { crc16 } = require('crc');

function telegram(serial) {
  const readings = Array.from(
    { length: 31 },
    (_, i) => `1-0:${i + 10}.8.1(${String(serial * 7919 + i * 104729).padStart(9, '0')}*kWh)\r\n`,
  );
  const body = `/XMX5LGBBFG10\r\n\r\n${readings.join('')}`.padEnd(908, '0-0:96.13.0()\r\n') + '\r\n!';
  return `${body}${crc16(body).toString(16).toUpperCase().padStart(4, '0')}\r\n`;
}

const TELEGRAMS = Array.from({ length: 20 }, (_, i) => telegram(i));
const TELEGRAM_FRAMING = { baud: 115200, start: '/', delimiter: '!', trailer: 6 };

module.exports = { TELEGRAMS, TELEGRAM_FRAMING };
