/** One report's words to an observation. A damaged group spoils only itself. */
import { isGroup, type Observation, readSky, readWind, SECTIONS } from './groups.ts';

export interface Reading {
  observation: Observation;
  /** The words that could not be right. */
  damaged: number;
}

/** The number of the section that a word opens. Two of a mark's three figures are enough. */
function sectionOpenedBy(word: string, present: number): number | undefined {
  if (word.length === 5) return present === 1 && word.startsWith('222') ? 2 : undefined;
  return word.length > 3
    ? undefined
    : [3, 4, 5].find((number) => number > present && word.split(`${number}`).length > 2);
}

/**
 * The places of the longest run of groups whose first figures rise, as a section's must. Between two runs of one
 * length, it takes the one that leaves room for the groups that it passes over.
 */
function risingRun(firsts: (number | undefined)[], repeats: (figure: number) => boolean): number[] {
  const runs: { score: number; places: number[] }[] = [{ score: 0, places: [] }];
  for (const [place, figure] of firsts.entries()) {
    if (figure === undefined) continue;
    const longer = runs.flatMap(({ score, places }) => {
      const last = places.at(-1) ?? -1;
      const rise = figure - (firsts[last] ?? -1);
      if (rise < (repeats(figure) ? 0 : 1)) return [];
      return { score: score + (place - last > Math.max(1, rise) ? 0.9 : 1), places: [...places, place] };
    });
    runs.push(longer.reduce((best, run) => (run.score > best.score ? run : best)));
  }
  return runs.reduce((best, run) => (run.score > best.score ? run : best)).places;
}

const known = (facts: Observation | undefined): Observation =>
  Object.fromEntries(Object.entries(facts ?? {}).filter(([, value]) => value !== undefined));

/** `words` begin with the group of visibility and cloud base. */
export function readReport([sky = '', wind = '', ...words]: readonly string[]): Reading {
  const fixed = [isGroup(sky) ? readSky(sky) : undefined, isGroup(wind) ? readWind(wind) : undefined];
  const observation: Observation = { ...known(fixed[0]), ...known(fixed[1]) };
  let damaged = fixed.filter((facts) => !facts).length;
  if (observation.windSpeed === 99 && /^00\d{3}$/.test(words[0])) observation.windSpeed = Number(words.shift());

  const sections = [{ number: 1, words: [] as string[] }];
  for (const word of words) {
    const last = sections[sections.length - 1];
    const number = sectionOpenedBy(word, last.number);
    if (number === undefined) last.words.push(word);
    else sections.push({ number, words: [] });
    if (number === 2 && /[1-8]/.test(word[3])) observation.courseDegrees = 45 * Number(word[3]);
  }
  for (const { number, words } of sections) {
    const readers = SECTIONS[number];
    if (!readers) continue;
    const readings = words.map((word) => (isGroup(word) ? (readers[word[0]] ?? (() => ({})))(word) : undefined));
    // In section 3 the groups of radiation, which follow one of sunshine, count from 0 again.
    const sunshine = number === 3 ? words.findIndex((word) => word.startsWith('55')) : -1;
    const isRadiation = (at: number): boolean => sunshine >= 0 && at > sunshine && words[at][0] < '5';
    const firsts = words.map((word, at) =>
      readings[at] && word[0] !== '/' && !isRadiation(at) ? Number(word[0]) : undefined,
    );
    const run = risingRun(firsts, (figure) => number === 3 && figure >= 5);
    damaged += words.filter((word, at) => !run.includes(at) && !isRadiation(at) && word !== '/////').length;
    // What an instrument measured comes first, and a later estimate does not replace it.
    for (const at of run) {
      const facts = known(readings[at]);
      Object.assign(observation, words[at][0] === '7' ? facts : { ...facts, ...observation });
    }
  }
  if (sky[1] === '7' && observation.weatherCode !== undefined) observation.weatherCode += 100;
  return { observation, damaged };
}
