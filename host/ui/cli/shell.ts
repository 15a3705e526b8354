/** Quotes a word so that it can be pasted into a shell. */
export const quoted = (word: string): string =>
  /^[\w:=,./@-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
