export const MODEL = 'MAX3109 SIM EM-1';
export const READING_REGISTERS = 24;

const BASE_WATTS = 1150;
const START_KWH = 120;
/** Loads that come and go, as watts and seconds. Sines, so that the energy is their exact integral. */
const LOADS = [
  { swing: 400, period: 60 },
  { swing: 150, period: 17 },
];

const angle = (seconds: number, period: number) => (2 * Math.PI * seconds) / period;

/** Registers 0 to 23, `seconds` after the meter was switched on. */
export function readings(seconds: number): Buffer {
  const wave = (period: number) => Math.sin(angle(seconds, period));
  let watts = BASE_WATTS;
  let joules = BASE_WATTS * seconds;
  for (const { swing, period } of LOADS) {
    watts += swing * wave(period);
    joules += (swing * period * (1 - Math.cos(angle(seconds, period)))) / (2 * Math.PI);
  }
  const volts = 230 + 1.5 * wave(41) - (watts - BASE_WATTS) / 500;
  const powerFactor = 0.95 + 0.03 * wave(29);
  const amperes = watts / (volts * powerFactor);
  const hertz = 50 + 0.04 * wave(23);

  const bytes = Buffer.alloc(2 * READING_REGISTERS);
  const floats = [volts, amperes, watts, powerFactor, hertz, START_KWH + joules / 3.6e6];
  floats.forEach((value, i) => bytes.writeFloatBE(value, 4 * i));
  bytes.writeUInt32BE(Math.floor(seconds) % 2 ** 32, 2 * 12);
  bytes.writeInt16BE(Math.round(10 * (24 + 3 * wave(300))), 2 * 14);
  bytes.write(MODEL, 2 * 16, 'latin1');
  return bytes;
}
