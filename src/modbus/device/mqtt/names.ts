/** Any name as a part of a topic, an id or a template. No two names give the same text. Pure. */

const hexOf = (character: string) => (character.codePointAt(0) ?? 0).toString(16);

/** One level of a topic. What MQTT reserves or forbids is written as in a URL, and the rest stays. */
export const levelOf = (name: string): string =>
  name.replace(/[%/+#\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/gu, (character) =>
    Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );

/** Home Assistant's ids have only letters, digits, `_` and `-`. */
export const idOf = (text: string): string =>
  text.replace(/[^A-Za-z\d-]/gu, (character) => `_${character === '/' ? '' : hexOf(character)}_`);

/** A Jinja string. Unlike JSON, it escapes a character beyond U+FFFF as a whole. */
export const literalOf = (text: string): string =>
  `'${text.replace(/[^\w .()-]/gu, (character) => {
    const hex = hexOf(character);
    return hex.length > 4 ? `\\U${hex.padStart(8, '0')}` : `\\u${hex.padStart(4, '0')}`;
  })}'`;
