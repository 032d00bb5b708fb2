/** A steady lap around a point in Greenwich Park. */
const CENTRE = { latitude: 51.4769, longitude: 0.0005 };
const RADIUS_METRES = 250;
const LAP_SECONDS = 300;
const METRES_PER_DEGREE = 111_195;
const KNOTS = ((2 * Math.PI * RADIUS_METRES) / LAP_SECONDS) * (3600 / 1852);

const DAY_SECONDS = 86_400;
/** Its calendar starts at noon on the first day of this year, whatever the host's says. */
const FIRST_YEAR = 2025;

const pad = (value: number, digits = 2) => String(value).padStart(digits, '0');

/** GGA and RMC for the fix `seconds` after the receiver was switched on. */
export function sentences(seconds: number): string {
  const bearing = (360 * (seconds % LAP_SECONDS)) / LAP_SECONDS;
  const north = (RADIUS_METRES * Math.cos(radians(bearing))) / METRES_PER_DEGREE;
  const east = (RADIUS_METRES * Math.sin(radians(bearing))) / METRES_PER_DEGREE / Math.cos(radians(CENTRE.latitude));
  const position = `${degrees(CENTRE.latitude + north, 2, 'NS')},${degrees(CENTRE.longitude + east, 3, 'EW')}`;
  const altitude = (40 + 5 * Math.sin(radians(bearing))).toFixed(1);
  const course = ((bearing + 90) % 360).toFixed(1);
  const sinceMidnight = seconds + DAY_SECONDS / 2;
  const time = timeOfDay(sinceMidnight % DAY_SECONDS);
  const day = date(Math.floor(sinceMidnight / DAY_SECONDS));
  return (
    sentence(`GPGGA,${time},${position},1,09,0.9,${altitude},M,45.4,M,,`) +
    sentence(`GPRMC,${time},A,${position},${KNOTS.toFixed(1)},${course},${day},,,A`)
  );
}

const radians = (angle: number) => (angle * Math.PI) / 180;

function sentence(body: string): string {
  const checksum = Buffer.from(body, 'latin1').reduce((sum, byte) => sum ^ byte, 0);
  return `$${body}*${checksum.toString(16).toUpperCase().padStart(2, '0')}\r\n`;
}

/** Degrees and minutes. Rounded as a whole, so that the minutes cannot reach 60. */
function degrees(value: number, digits: number, hemispheres: string): string {
  const units = Math.round(Math.abs(value) * 600_000);
  const minutes = ((units % 600_000) / 10_000).toFixed(4).padStart(7, '0');
  return `${pad(Math.floor(units / 600_000), digits)}${minutes},${hemispheres[value < 0 ? 1 : 0]}`;
}

function timeOfDay(seconds: number): string {
  return `${pad(Math.floor(seconds / 3600))}${pad(Math.floor(seconds / 60) % 60)}${pad(seconds % 60)}.00`;
}

function date(days: number): string {
  for (let year = FIRST_YEAR; ; year++) {
    const months = [31, year % 4 === 0 ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    for (const [month, length] of months.entries()) {
      if (days < length) return `${pad(days + 1)}${pad(month + 1)}${pad(year % 100)}`;
      days -= length;
    }
  }
}
