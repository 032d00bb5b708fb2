/** A parser's message names properties, as a log and a program need. A form shows it with its own labels. */

/** What a property is called in the form. `inList` is true within one entry of a list, as after "Route 2: ". */
export type LabelOf = (property: string, inList: boolean) => string | undefined;

const WORD = /"(?:[^"\\]|\\.)*"|\{[^}]*\}|\(\w+\)|\b[a-z][a-zA-Z0-9]*\b/g;
/** The words with which a remedy leads up to a property. */
const LEAD = /\b(?:set|clear|raise|lower|fill in|turn on|turn off|is below|is above) $/i;
/** A longer label is a sentence, such as a check box has. */
const PLAIN_WORDS = 3;

/**
 * A word is taken for a property where prose would not have it: at the start of a sentence in lower case, with a
 * capital inside, or after a verb such as "Clear". What is quoted stays, and so does the property in "Mode (mode)".
 */
export function withLabels(message: string, labelOf: LabelOf): string {
  const entry = /^[A-Z]\w+ \d+(?: \([^)]*\))?: /.exec(message)?.[0] ?? '';
  const text = message.slice(entry.length);
  const labelled = text.replace(WORD, (word, at: number) => {
    const before = text.slice(0, at);
    const isProperty =
      /^\w+$/.test(word) && (at === 0 || before.endsWith('. ') || /[A-Z]/.test(word) || LEAD.test(before));
    const label = isProperty ? labelOf(word, entry !== '') : undefined;
    if (label === undefined) return word;
    // The prose may spell the label out already, as "special characters" does.
    if (text.toLowerCase().startsWith(label.toLowerCase(), at) && label.length > word.length)
      return label.slice(0, word.length);
    return label.split(' ').length > PLAIN_WORDS ? `“${label}”` : label;
  });
  return entry + labelled;
}
