import { EventEmitter } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { UsageError } from '../../../../sdk/errors.ts';
import type { Position } from '../../../../sdk/locator.ts';
import type { OrbitalElements } from '../../../../sdk/plugin.ts';
import { attempt, causeOf } from '../../../common/errors.ts';
import { readBody } from '../../../common/http.ts';
import { networkCauseOf, Refused } from '../../../common/network-errors.ts';
import { DAY_MS, HOUR_MS } from '../../../common/utc.ts';
import { replaceFile } from '../../../files/replace-file.ts';
import { stampOf } from '../common/files.ts';
import type { StationFile } from '../settings/file.ts';
import { findSet, findSets, MAX_ELEMENTS_BYTES, readElements } from './elements.ts';
import type { Orbit } from './orbit.ts';

/** The ISS is raised every few weeks, and drag is hard to foretell. */
const STALE_DAYS = 7;
const FETCH_EVERY_MS = DAY_MS;
const FETCH_AGAIN_MS = 2 * HOUR_MS;
const FETCH_TIMEOUT_MS = 60_000;

/** An answer of 4xx is `Refused`, since CelesTrak shuts out those who go on asking after one. */
async function download(url: string): Promise<Buffer> {
  const response = await fetch(url, { signal: AbortSignal.timeout(FETCH_TIMEOUT_MS) });
  if (response.status >= 400 && response.status < 500)
    throw new Refused(
      `it answers ${response.status}, so it is not asked again until the address changes or Skywave restarts`,
    );
  if (!response.ok || !response.body) throw new Error(`it answers ${response.status}`);
  return readBody(response.body as unknown as AsyncIterable<Uint8Array>, MAX_ELEMENTS_BYTES);
}

/** The orbits of the satellites of the schedule and of the plugins' presets, kept in step with the file of elements. */
export class Sky extends EventEmitter<{ read: [] }> {
  sets: OrbitalElements[] = [];
  /** Those of the schedule's and the presets' satellites, for the plugins. */
  followed: OrbitalElements[] = [];
  /** Rises each time the file is read. */
  revision = 0;
  private orbits = new Map<string, Orbit>();
  private stamp = '';
  private readProblem: string | undefined;
  private fetchProblem: string | undefined;
  private fetched: { url: string; atMs: number; refused?: boolean } | undefined;

  constructor(
    private readonly file: StationFile,
    private readonly positionNow = (): Position | undefined => file.settings.position,
  ) {
    super();
  }

  orbitOf(name: string): Orbit | undefined {
    return this.orbits.get(name);
  }

  /**
   * How far from `frequencyHz` the satellite is heard; undefined without its orbit. Of those that share a preset's
   * frequency, it is the highest that is heard, whichever is named.
   */
  dopplerHz(name: string | undefined, frequencyHz: number, nowMs: number): number | undefined {
    const named = this.orbits.get(name ?? '');
    const sharing = this.presets
      .filter((preset) => preset.frequencyHz === frequencyHz)
      .flatMap(({ satellite }) => this.orbits.get(satellite ?? '') ?? []);
    const rivals = sharing.some(({ set }) => set === named?.set) ? sharing : [];
    const [orbit = named] = rivals.sort((a, b) => b.lookAt(nowMs).degrees - a.lookAt(nowMs).degrees);
    return orbit && frequencyHz * (orbit.dopplerAt(nowMs) - 1);
  }

  warningsAt(nowMs: number): string[] {
    if (this.wanted.length === 0) return [];
    const each = this.wanted.map((name) => {
      const orbit = this.orbits.get(name);
      if (!this.positionNow()) return `the passes of ${name} are not known until the GPS gives a position`;
      if (!orbit) return `there are no orbital elements for ${name}: load a file that has it`;
      if (!orbit.positionAt(nowMs)) return `by its orbital elements, ${name} is no longer in orbit: load newer ones`;
      const days = Math.floor((nowMs - orbit.set.epochMs) / DAY_MS);
      if (days < -STALE_DAYS) return `the orbital elements of ${name} are from the future: is the clock right?`;
      return days >= STALE_DAYS && `the orbital elements of ${name} are ${days} days old: load newer ones`;
    });
    return [this.readProblem, this.fetchProblem, ...each].filter((text) => typeof text === 'string');
  }

  async refresh(): Promise<void> {
    const position = this.positionNow();
    const { path, wanted } = this;
    const { elements } = this.file.settings;
    const ofPresets = this.presets.flatMap(({ satellite }) => satellite ?? []);
    // A station on the move need not have its passes worked out anew at each step.
    const place = position && [position.latitude, position.longitude].map((degrees) => degrees.toFixed(2));
    const stamp = JSON.stringify([path, stampOf(path), wanted, ofPresets, place]);
    if (stamp === this.stamp) return;
    this.stamp = stamp;
    try {
      const isExpected = stampOf(path) || (elements && !this.url);
      const { sets, mistakes } = isExpected ? await readElements(readFileSync(path)) : { sets: [], mistakes: [] };
      this.sets = sets;
      this.readProblem = mistakes[0] && `${path}, ${mistakes[0].message}`;
    } catch (error) {
      this.readProblem = `cannot read ${path}: ${causeOf(error)}`;
    }
    const orbits = new Map<string, Orbit>();
    for (const name of [...wanted, ...ofPresets]) {
      const set = findSet(this.sets, name);
      if (set && position) orbits.set(name, new (await import('./orbit.ts')).Orbit(set, position));
    }
    this.orbits = orbits;
    this.followed = findSets(this.sets, [...wanted, ...ofPresets]);
    this.revision++;
    this.emit('read');
  }

  /** Takes a file from the console in place of the last, if all of it is sound. */
  async load(bytes: Buffer): Promise<void> {
    if (this.file.settings.elements && !this.url)
      throw new UsageError(`the settings name ${this.path} for the elements: change that file, or remove its name`);
    const { mistakes } = await readElements(bytes);
    if (mistakes[0]) throw mistakes[0];
    attempt(`cannot save ${this.path}`, () => replaceFile(this.path, bytes));
    await this.refresh();
  }

  /** Fetches the elements once a day, if the settings give an address. The old elements stay until good ones have come. */
  async fetchIfDue(): Promise<void> {
    const { url, path, fetched } = this;
    if (!url) this.fetchProblem = undefined;
    if (!url || this.wanted.length === 0) return;
    try {
      const ageMs = Math.abs(Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0));
      const isOther = fetched !== undefined && fetched.url !== url;
      const isResting = performance.now() - (fetched?.atMs ?? -Infinity) < FETCH_AGAIN_MS;
      this.fetched ??= { url, atMs: -Infinity };
      if (!isOther && (fetched?.refused || isResting || ageMs < FETCH_EVERY_MS)) return;
      this.fetched = { url, atMs: performance.now() };
      const bytes = await download(url);
      await readElements(bytes);
      replaceFile(path, bytes);
      this.fetchProblem = undefined;
    } catch (error) {
      if (error instanceof Refused && this.fetched?.url === url) this.fetched.refused = true;
      this.fetchProblem = `cannot fetch orbital elements from ${new URL(url).host}: ${networkCauseOf(error)}`;
    }
  }

  private get presets(): { frequencyHz: number; satellite?: string }[] {
    return [...this.file.catalog.plugins.values()].flatMap(({ manifest }) => manifest.presets);
  }

  private get wanted(): string[] {
    return [...new Set(this.file.settings.schedule.flatMap(({ satellite }) => satellite?.name ?? []))];
  }

  private get url(): string | undefined {
    const { elements } = this.file.settings;
    return elements?.includes('://') ? elements : undefined;
  }

  private get path(): string {
    const { settings, path, stateFolder } = this.file;
    return settings.elements && !this.url
      ? resolve(dirname(path), settings.elements)
      : join(stateFolder, 'elements.tle');
  }
}
