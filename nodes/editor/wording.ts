import { withLabels } from '../../src/settings/labels';
import type { Problem } from '../../src/common';
import type { EditorNode } from './red';
import type { Findings } from './review';
import { textFrom } from './setup/fields';

type Texts = Pick<EditorNode, '_'>;

/** The first of these texts that exists. For one that does not, Node-RED gives the key. */
export const firstText = (text: (key: string) => string, ...keys: string[]): string | undefined =>
  keys.map((key) => text(key)).find((found, at) => !found.endsWith(keys[at]));

/** A remedy may lie in the form of the UART or the chip, as the PLL does for a rate. */
const labelNearby = (name: string): string | undefined =>
  firstText((key) => textFrom('uart', key), `field.${name}.label`) ??
  firstText((key) => textFrom('chip', key), `field.${name}.label`);

/** A problem's message in the words of the node's form. `ofField`: it is about one field of a map. */
export function worded(texts: Texts, { setting, message }: Problem, ofField = false): string {
  const text = (key: string) => texts._(key);
  return withLabels(message, (name, inList) =>
    inList || ofField
      ? firstText(text, `${setting}.${name}`, `common.key.${name}`)
      : (firstText(text, `field.${name}.label`, `common.field.${name}.label`, `${name}.heading`) ?? labelNearby(name)),
  );
}

export function allWorded(texts: Texts, { problems, warnings }: Findings): Findings {
  const word = (problem: Problem) => ({ ...problem, message: worded(texts, problem) });
  return { problems: problems.map(word), warnings: warnings.map(word) };
}
