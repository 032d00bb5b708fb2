/** A parser's message names properties, as a log and a program need. A form shows it with its own labels. */

/** What a property is called in the form. `inList` is true within one entry of a list, as after "Route 2: ". */
export type LabelOf = (property: string, inList: boolean) => string | undefined;

const WORD = /"(?:[^"\\]|\\.)*"|\{[^}]*\}|\(\w+\)|\b[a-z][a-zA-Z0-9]*\b/g;
/** A longer label is a sentence, such as a check box has. */
const PLAIN_WORDS = 3;

/**
 * A word is taken for a property where prose would not have it: at the start of a sentence in lower case, or with a
 * capital inside. What is quoted stays, and so does the property in "Mode (mode)".
 */
export function withLabels(message: string, labelOf: LabelOf): string {
  const entry = /^[A-Z]\w+ \d+(?: \([^)]*\))?: /.exec(message)?.[0] ?? '';
  const text = message.slice(entry.length);
  const labelled = text.replace(WORD, (word, at: number) => {
    const isProperty = /^\w+$/.test(word) && (at === 0 || text.startsWith('. ', at - 2) || /[A-Z]/.test(word));
    const label = isProperty ? labelOf(word, entry !== '') : undefined;
    if (label === undefined) return word;
    return label.split(' ').length > PLAIN_WORDS ? `“${label}”` : label;
  });
  return entry + labelled;
}
