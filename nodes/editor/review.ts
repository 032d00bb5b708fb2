import type { Checked, Problem } from '../../src/common';
import type { RawSettings } from '../../src/settings';

export interface Findings {
  problems: Problem[];
  warnings: Problem[];
}

export interface Review<T> extends Findings {
  /** With the default in the place of each variable. Undefined if there are problems, or a variable has no default. */
  value?: T;
  /** The properties that come from the environment, which the editor cannot see. */
  variables: string[];
}

/** Runs one of the runtime's parsers, and takes environment variables on trust. */
export function review<T>(parse: (raw: RawSettings) => Checked<T>, raw: RawSettings): Review<T> {
  const checked = parse(raw);
  if (checked.ok) return { value: checked.value, problems: [], warnings: checked.warnings, variables: [] };

  const unset = ({ code }: Problem) => code === 'ENV_UNSET';
  const variables = checked.problems.filter(unset).map(({ setting }) => setting);
  const problems = checked.problems.filter((problem) => !unset(problem));
  if (problems.length > 0) return { problems, warnings: [], variables };
  const assumed = parse({ ...raw, ...Object.fromEntries(variables.map((name) => [name, undefined])) });
  return { value: assumed.ok ? assumed.value : undefined, problems, warnings: [], variables };
}

/** The value, if none of these properties is a guess. */
export function certain<T>(reviewed: Review<T> | undefined, ...names: string[]): T | undefined {
  return reviewed?.variables.some((name) => names.includes(name)) ? undefined : reviewed?.value;
}

export function findingsOf(checked: Checked<unknown>): Findings {
  return checked.ok ? { problems: [], warnings: checked.warnings } : { problems: checked.problems, warnings: [] };
}

export function merged(...parts: Partial<Findings>[]): Findings {
  return {
    problems: parts.flatMap((part) => part.problems ?? []),
    warnings: parts.flatMap((part) => part.warnings ?? []),
  };
}
