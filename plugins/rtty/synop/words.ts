/** A teleprinter's words, with the commonest damage undone. */

/** The figures that these letters are, when the shift to figures has been lost. */
const FIGURES = new Map([...'PQWERTYUIOXV'].map((letter, at) => [letter, '0123456789/='[at]]));
/** The headings that these signs are, when the shift to letters has been lost. */
const HEADINGS = new Map([
  ['--//', 'AAXX'],
  ['??//', 'BBXX'],
]);

export function mendedWords(line: string): string[] {
  const words = line.replace(/;/g, '=').split(/\s+/).filter(Boolean);
  const isShifted = (word = ''): boolean => /^[PQWERTYUIOX]{5}V?$/.test(word);
  const isCoded = (word = ''): boolean => /^[\d/]{5}=?$/.test(word) || isShifted(word);
  return words.flatMap((word, at) => {
    // A ship's call sign can look like that too, but it is followed by a time and a latitude.
    const isCall = words[at + 2]?.startsWith('99') && isCoded(words[at + 1]);
    const mends =
      (isShifted(word) || word === 'EEE') && !isCall && [at - 1, at + 1].some((near) => isCoded(words[near]));
    const mended = mends ? word.replace(/./g, (letter) => FIGURES.get(letter) ?? letter) : (HEADINGS.get(word) ?? word);
    // Groups whose space was lost, or became another character.
    const [, first, second] = /^([\d/]{5}).?([\d/]{5}=?)$/.exec(mended) ?? [];
    return first ? [first, second] : mended;
  });
}

/** Joins the halves of a group in which a figure became a space, so that the groups after it keep their places. */
export function withHalvesJoined(words: readonly string[]): string[] {
  const joined: string[] = [];
  for (const word of words) {
    const last = joined.at(-1);
    if (last && /\d/.test(last + word) && last.length + word.length === 4) joined[joined.length - 1] += `?${word}`;
    else joined.push(word);
  }
  return joined;
}
