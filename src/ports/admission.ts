import { checkSharing, type ChipSettings } from '../chip';
import { errorOf } from '../common';
import type { Claimant } from './member';

/** Admits the members that collide with none, and refuses those that collide with one that stays. The rest wait. */
export function admit(settings: ChipSettings, members: Claimant[]): void {
  const problemsOf = (together: Claimant[]) =>
    checkSharing(
      settings,
      together.flatMap(({ claim }) => claim.line ?? []),
      together.flatMap(({ claim }) => claim.pin ?? []),
    );
  for (const member of members) {
    if (member.admitted || member.closing) continue;
    const others = members.filter(({ admitted }) => admitted);
    const problems = problemsOf([...others.filter(({ closing }) => !closing), member]);
    // The clock is chosen for both UARTs at once, and not for a rate that is on its way out.
    const awaitsClock = member.claim.line && others.some(({ closing, claim }) => closing && claim.line);
    if (problems.length) member.refuse(errorOf(problems));
    else if (!awaitsClock && !problemsOf([...others, member]).length) member.admit();
  }
}
