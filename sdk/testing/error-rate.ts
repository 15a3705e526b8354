/** The fewest insertions, deletions and substitutions that turn one text into the other (Levenshtein). */
function editDistance(a: string, b: string): number {
  const row = Uint32Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 0; i < a.length; i++) {
    let diagonal = row[0]++;
    for (let j = 0; j < b.length; j++) {
      const substituted = diagonal + (a.charCodeAt(i) === b.charCodeAt(j) ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = Math.min(substituted, diagonal + 1, row[j] + 1);
    }
  }
  return row[b.length];
}

/** Edit distance over the characters sent. Carriage returns, and white space at either end, do not count. */
export function characterErrorRate(sent: string, received: string): number {
  const [a, b] = [sent, received].map((text) => text.replaceAll('\r', '').trim());
  return editDistance(a, b) / a.length;
}
