import { UsageError } from 'skywave/sdk';
import { readAvtHeader } from './avt.ts';
import { type Baseband, RATE_HZ, SAMPLES_PER_MS } from './baseband.ts';
import type { Settings } from './declarations.ts';
import { FSK_ONE_HZ, FSK_ZERO_HZ, type FskSignal, type Reading, readFsk } from './fsk-id.ts';
import { GREY_HZ, type Mode, SYNC_HZ } from './layout.ts';
import { LAYOUTS, modesNamed } from './modes.ts';
import { PulseFinder } from './pulses.ts';
import type { Start } from './reception.ts';
import { findRhythm } from './rhythm.ts';
import { ToneSteps } from './tone-steps.ts';
import { readVis, VIS_SAMPLES, type Vis } from './vis.ts';

/** A header must have this share of the power to break into a picture whose sync goes on. */
const BREAK_IN_SHARE = 0.35;
/** After a search for a rhythm in one tone's pulses, the next waits this long. */
const RHYTHM_PAUSE = RATE_HZ / 4;

export interface StartListener {
  /** A picture is being received, and its sync is there. */
  readonly locked: boolean;
  /** What lies before this sample belongs to earlier pictures. */
  readonly freeFrom: number;
  begin(start: Start): void;
  identified(signal: Extract<FskSignal, { callSign: string }>): void;
}

/** The layouts that the settings allow. */
export function allowedLayouts({ mode, only }: Settings): Mode[] {
  const names = only.split(',').filter((name) => name.trim());
  const unknown = names.find((name) => modesNamed(name).length === 0);
  if (unknown) throw new UsageError(`sstv: only names ${JSON.stringify(unknown.trim())}, which is no mode or family`);
  const ids = mode === 'auto' ? names.flatMap(modesNamed).map(({ id }) => id) : [mode];
  return LAYOUTS.filter(({ id }) => ids.length === 0 || ids.includes(id));
}

/** Listens for whatever starts a picture, and for the call sign that follows one. */
export class StartDetector {
  /** What the settings allow. */
  layouts: readonly Mode[] = [];
  private readonly steps: ToneSteps;
  private readonly pulses: PulseFinder;
  private readonly lastSearch = new Map<number, number>();
  private readings: { needs: number; reading: Reading<void> }[] = [];
  private lastHeaderEnd = -Infinity;
  private lastFskEnd = -Infinity;
  private awaitingAvt = false;

  constructor(
    private readonly baseband: Baseband,
    private readonly owner: StartListener,
    private settings: Settings,
  ) {
    this.configure(settings);
    this.pulses = new PulseFinder(baseband);
    this.steps = new ToneSteps(baseband, [
      { fromHz: GREY_HZ, toHz: SYNC_HZ, found: (...step) => this.read(this.vis(...step)) },
      { fromHz: FSK_ZERO_HZ, toHz: FSK_ONE_HZ, found: (...step) => this.read(this.fsk(...step)) },
    ]);
  }

  configure(settings: Settings): void {
    this.layouts = allowedLayouts(settings);
    this.settings = settings;
  }

  advance(): void {
    this.steps.advance();
    for (const pending of this.readings) {
      while (pending.needs <= this.baseband.end) pending.needs = pending.reading.next().value ?? Infinity;
    }
    this.readings = this.readings.filter(({ needs }) => needs < Infinity);
    if (this.owner.locked || this.settings.start === 'header') this.pulses.skip();
    else this.seekRhythm();
  }

  private read(reading: Reading<void>): void {
    this.readings.push({ needs: 0, reading });
  }

  private seekRhythm(): void {
    const { baseband, owner } = this;
    for (const pulses of this.pulses.advance()) {
      if (baseband.end - (this.lastSearch.get(pulses.hz) ?? -Infinity) < RHYTHM_PAUSE) continue;
      this.lastSearch.set(pulses.hz, baseband.end);
      const rhythm = findRhythm(baseband, pulses, this.layouts, Math.max(owner.freeFrom, baseband.audio.start));
      if (!rhythm) continue;
      owner.begin({ ...rhythm, by: 'rhythm' });
      return;
    }
  }

  /** A forced mode answers to any header. */
  private modesFor(announced: (mode: Mode) => boolean): Mode[] {
    return this.layouts.filter((mode) => this.settings.mode !== 'auto' || announced(mode));
  }

  private beginAfter(end: number, mode: Mode | undefined, offsetHz: number): void {
    if (!mode) return;
    const anchor = end + ((mode.opening?.ms ?? 0) + mode.anchorMs) * SAMPLES_PER_MS;
    this.owner.begin({ mode, anchor, offsetHz, by: 'header' });
  }

  private *vis(near: number, roughOffsetHz: number): Reading<void> {
    yield near + VIS_SAMPLES;
    if (near < this.lastHeaderEnd) return;
    const vis = readVis(this.baseband, near, roughOffsetHz);
    if (!vis || (this.owner.locked && vis.share < BREAK_IN_SHARE)) return;
    const repeated = vis.end - this.lastHeaderEnd < 2 * RATE_HZ;
    this.lastHeaderEnd = vis.end;
    if (this.awaitingAvt && repeated) return;
    const modes = this.modesFor((mode) => mode.vis.includes(vis.code));
    // Two codes stand for both a Scottie and an AVT mode. The Scottie starts, and gives way if a header comes.
    this.beginAfter(
      vis.end,
      modes.find(({ syncMs }) => syncMs > 0),
      vis.offsetHz,
    );
    const avt = modes.find(({ syncMs }) => syncMs === 0);
    if (avt) yield* this.avt(avt, vis);
  }

  private *avt(mode: Mode, { end, offsetHz }: Vis): Reading<void> {
    this.awaitingAvt = true;
    const first = yield* readAvtHeader(this.baseband, mode, end, offsetHz);
    this.awaitingAvt = false;
    if (first !== undefined) this.beginAfter(first, mode, offsetHz);
  }

  private *fsk(near: number, roughOffsetHz: number): Reading<void> {
    const signal = yield* readFsk(this.baseband, near, roughOffsetHz);
    if (!signal || signal.start < this.lastFskEnd) return;
    this.lastFskEnd = signal.end;
    if ('callSign' in signal) {
      this.owner.identified(signal);
      return;
    }
    this.beginAfter(signal.end, this.modesFor(({ fskCode }) => fskCode === signal.modeCode)[0], signal.offsetHz);
  }
}
