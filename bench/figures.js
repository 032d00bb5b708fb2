'use strict';
// Figures that several tables show.
module.exports = {
  lost: { key: 'lostPercent', unit: '% lost' },
  unmarked: { key: 'silentGaps', unit: 'unmarked gaps', most: 0 },
  core: { key: 'cpuPercent', unit: '% of a core' },
  perByte: { key: 'cpuMicrosPerByte', unit: 'µs of processor per byte' },
  memory: { key: 'residentMb', unit: 'MB resident', most: 64 },
};
