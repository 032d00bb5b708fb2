// The controls are also called across a process boundary, where types do not reach.

export function oneOf<T>(name: string, value: T, allowed: readonly T[]): T {
  if (allowed.includes(value)) return value;
  throw new RangeError(`The simulator has no ${name} ${JSON.stringify(value)}. Use one of: ${allowed.join(', ')}.`);
}

export function atLeast(name: string, value: number, least: number): number {
  if (typeof value === 'number' && value >= least) return value;
  throw new RangeError(`The simulator's ${name} cannot be ${String(value)}. Give a number of at least ${least}.`);
}
