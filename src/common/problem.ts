import type { ErrorCode } from './codes';

/** What is wrong with one setting. The message names the value, the cause and the remedy. */
export interface Problem {
  code: ErrorCode;
  /** The property that a form shows it beside. */
  setting: string;
  message: string;
}

/** Bad settings come back as data, so that the editor can show them. Warnings do not stop the work. */
export type Checked<T> = { ok: true; value: T; warnings: Problem[] } | { ok: false; problems: Problem[] };

/** Every failure of this package. Callers match on `code`. */
export class Max3109Error extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
    this.name = 'Max3109Error';
  }
}

export const asMax3109Error = (error: unknown): Max3109Error =>
  error instanceof Max3109Error
    ? error
    : new Max3109Error('INTERNAL', `Something failed (${String(error)}). Please report this.`);

export function errorOf(problems: Problem[]): Max3109Error {
  return new Max3109Error(problems[0].code, problems.map((problem) => problem.message).join(' '));
}

/** The value, or all its problems as one error. */
export function orThrow<T>(checked: Checked<T>): T {
  if (!checked.ok) throw errorOf(checked.problems);
  return checked.value;
}

/** An error as plain data, to cross between processes. */
export interface Failure {
  code: ErrorCode;
  message: string;
}

export const failureOf = (error: Failure | undefined): Failure | undefined =>
  error && { code: error.code, message: error.message };
