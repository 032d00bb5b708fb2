/** The settings of a bus, a chip and its pins. Pure, so the editor runs it too. */
export * from './chip';
export * from './pins';
export * from './serial';
