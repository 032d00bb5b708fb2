import { checkSharing, type ChipSettings } from '../../chip';
import { errorOf } from '../../common';
import type { Resource } from './resource';

/** Admits the resources that collide with none, and refuses those that collide with one that stays. The rest wait. */
export function admit(settings: ChipSettings, resources: Resource[]): void {
  const problemsOf = (together: Resource[]) =>
    checkSharing(
      settings,
      together.flatMap(({ claim }) => claim.line ?? []),
      together.flatMap(({ claim }) => claim.pin ?? []),
    );
  for (const resource of resources) {
    if (resource.admitted || resource.closing) continue;
    const others = resources.filter(({ admitted }) => admitted);
    const problems = problemsOf([...others.filter(({ closing }) => !closing), resource]);
    // The clock is chosen for both UARTs at once, and not for a rate that is on its way out.
    const awaitsClock = resource.claim.line && others.some(({ closing, claim }) => closing && claim.line);
    if (problems.length) resource.refuse(errorOf(problems));
    else if (!awaitsClock && !problemsOf([...others, resource]).length) resource.admit();
  }
}
