type Lookup = (key: string, values?: Record<string, unknown>) => string;

let lookup: Lookup = (key) => key;

export const useTexts = (given: Lookup): void => void (lookup = given);

/** Nothing from the wire goes through here: the lookup gives some characters a meaning. */
export const text: Lookup = (key, values) => lookup(key, values);
