import {
  BlockBuffer,
  type Decoder,
  type Fields,
  GapCounter,
  inTurn,
  type KeptSignal,
  median,
  PackedTape,
  type Steps,
  toDb,
  unlessAuto,
} from 'skywave/sdk';
import type { Settings, WefaxContext } from './declarations.ts';
import { develop, iocOf, isInverted, readsMirrored } from './develop.ts';
import { clockPpm, Display } from './display.ts';
import { DEFAULTS, periodOf, RATE_HZ } from './format.ts';
import { measureGeometry } from './geometry.ts';
import { Reception, type Start, TUNING_LINES } from './reception.ts';
import { ANY_LEVELS, CARRIER_SNR, findStart, MAX_MISTUNING_HZ, NEAR_HZ, reachesEdge } from './search.ts';
import { SIGNAL_FRAME, type Signal, SignalDetector } from './signals.ts';
import { type Levels, Video } from './video.ts';

const HISTORY = 80 * RATE_HZ;
const SEARCH_EVERY = 2 * RATE_HZ;
/** A picture ends when no line has been like the one before for this long: sooner, if the carrier has gone too. */
const PATIENCE = { withCarrier: 150 * RATE_HZ, without: 30 * RATE_HZ };
const LONGEST = 1800 * RATE_HZ;
const MIN_LINES = 8;
const MAX_PHASING_LINES = 160;
/** A forced start has only the nominal rate to go by. */
const FORCED_DOUBT = 1500e-6;
const SAME_STATION_HZ = 300;
/** The filter for this deviation passes the sidebands of every start signal. */
const SIGNAL_DEVIATION_HZ = 450;
const ADJUSTABLE = ['lpm', 'ioc', 'slantPpm', 'shiftPixels', 'straighten', 'invert', 'tones', 'denoise'];

type State = 'waiting' | 'start' | 'phasing' | 'receiving' | 'done';

const mirrorField = (reception: Reception, settings: Settings): Fields =>
  readsMirrored(reception, settings) ? { mirrored: true } : {};

/** Decides when pictures begin and end, and reports them. */
export class WefaxDecoder implements Decoder<Settings> {
  private settings: Settings;
  private readonly iq = new PackedTape(2);
  private readonly blockBuffer = new BlockBuffer(2 * SIGNAL_FRAME, (frame) => this.take(frame));
  private readonly gaps = new GapCounter();
  private readonly signals = new SignalDetector();
  /** Hears start and stop signals, whatever is being received. */
  private monitor: Video;
  private current: { reception: Reception; display: Display } | undefined;
  private state: State = 'waiting';
  /** The last start or stop signal. */
  private signal: Signal | undefined;
  private doneUpTo = 0;
  /** What follows the line limit is the same picture, and is passed over. */
  private overLimit = false;
  private lastStart: Start | undefined;
  /** The first samples of the pictures that are yet to be drawn. */
  private readonly undrawn: number[] = [];
  private tunedHz: number;

  constructor(private readonly context: WefaxContext) {
    this.settings = context.settings;
    this.monitor = new Video(this.iq, 0, context.settings.modulation);
    [this.tunedHz] = context.frequenciesHz;
    const { panel } = context;
    panel.state.set(this.state);
    panel.startNow.onPress(() => {
      this.finish(this.iq.end);
      this.force(this.iq.end);
    });
    panel.save.onPress(() => {
      const { reception } = this.current ?? {};
      if (reception && reception.lines >= MIN_LINES) this.save(reception, reception.lines);
    });
    panel.reset.onPress(() => {
      panel.picture.set(null);
      this.forgetSignal();
    });
  }

  process(block: Float32Array): void {
    this.blockBuffer.push(block);
  }

  /** Silence stands in for what was lost, so that the lines after it keep their place. */
  gap(lostSamples: number): void {
    const filled = Math.min(lostSamples, 2 * PATIENCE.without);
    this.gaps.add(this.iq.end + this.blockBuffer.partial.length / 2, filled);
    this.blockBuffer.push(new Float32Array(2 * filled));
  }

  retuned(frequencyHz: number): void {
    const movedHz = frequencyHz - this.tunedHz;
    this.tunedHz = frequencyHz;
    if (Math.abs(movedHz) > SAME_STATION_HZ) {
      this.finish(this.iq.end);
      this.forgetSignal();
    } else if (this.current && this.settings.afc) this.current.reception.levels.centerHz -= movedHz;
  }

  configure(settings: Settings): void {
    const afresh = (['modulation', 'lpm', 'deviationHz', 'afc'] as const).some(
      (key) => settings[key] !== this.settings[key],
    );
    if (afresh) {
      this.finish(this.iq.end);
      this.forgetSignal();
      this.monitor = new Video(this.iq, this.monitor.frequency.end, settings.modulation);
    }
    this.settings = settings;
    this.current?.display.clear();
  }

  stop(): void {
    const end = this.iq.end + this.blockBuffer.partial.length / 2;
    this.blockBuffer.push(new Float32Array(2 * SIGNAL_FRAME));
    if (!this.current) this.search(true);
    this.finish(end);
  }

  private take(frame: Float32Array): void {
    const { iq, monitor } = this;
    iq.push(frame);
    const end = iq.end - 2 * monitor.margin;
    const { reception } = this.current ?? {};
    const known = reception && reception.start.by !== 'user' ? reception.levels : undefined;
    const snr = monitor.advance(end, this.levelsToHear(known));
    const signal = this.signals.take(monitor.frequency.read(end - SIGNAL_FRAME, end), end - SIGNAL_FRAME, known);
    if (signal && Math.abs(signal.centerHz) < MAX_MISTUNING_HZ) this.obey(signal);
    if (!this.current && !this.signals.sounding && iq.end % SEARCH_EVERY === 0) {
      this.overLimit &&= snr > CARRIER_SNR;
      this.search(false);
    }
    this.follow();
    monitor.forget(iq.end - HISTORY);
    const keepFrom = Math.min(this.current?.reception.start.keepFrom ?? Infinity, ...this.undrawn);
    iq.forget(Math.min(iq.end - HISTORY, keepFrom - RATE_HZ));
  }

  /** Once the centre is known, a narrower filter hears weak phasing and stop signals beside a neighbour. */
  private levelsToHear(picture: Levels | undefined): Levels {
    const { signal, state, settings, iq } = this;
    if (picture) return { ...picture, deviationHz: Math.max(picture.deviationHz, SIGNAL_DEVIATION_HZ) };
    const announced = signal && (state === 'start' || state === 'phasing') && iq.end - signal.end < HISTORY;
    if (!announced || this.signals.sounding || settings.modulation === 'am') return ANY_LEVELS;
    return { centerHz: signal.centerHz, deviationHz: unlessAuto(settings.deviationHz) ?? DEFAULTS.deviationHz };
  }

  private obey(signal: Signal): void {
    this.finish(signal.start, signal.ioc === undefined);
    this.signal = signal;
    this.overLimit = false;
    if (signal.ioc) this.enter('start', signal.start, { ioc: signal.ioc }, signal.centerHz);
    else if (this.state !== 'done') this.enter('done', signal.start, { stopSignal: true }, signal.centerHz);
  }

  private search(last: boolean): void {
    const { iq, monitor: video, signal, settings } = this;
    if (this.overLimit) this.doneUpTo = iq.end;
    const from = Math.max(this.doneUpTo, signal?.end ?? 0, video.frequency.start);
    const announced = signal?.ioc && signal.end === from ? signal : undefined;
    const found = findStart({ iq, video, from, announced }, settings);
    if (found?.pending) {
      if (this.state !== 'phasing') this.enter('phasing', from, { lpm: found.lpm }, found.levels.centerHz);
    } else if (found) this.begin(found);
    else if (settings.continuous && (last || iq.end - from > 7 * SEARCH_EVERY)) this.force(from);
    else if (!announced && this.state !== 'done') this.show('waiting');
  }

  private force(first: number): void {
    const { settings, lastStart } = this;
    const lpm = unlessAuto(settings.lpm) ?? lastStart?.lpm ?? DEFAULTS.lpm;
    const levels = { centerHz: 0, deviationHz: unlessAuto(settings.deviationHz) ?? DEFAULTS.deviationHz };
    const ioc = this.signal?.ioc;
    this.begin({ by: 'user', first, keepFrom: first, lpm, ioc, period: periodOf(lpm), doubt: FORCED_DOUBT, levels });
  }

  private begin(start: Start): void {
    const reception = new Reception(this.iq, start, this.settings.modulation);
    this.current = { reception, display: new Display(this.context.panel, reception) };
    this.lastStart = start;
    this.tellReceiving(reception, start.first);
  }

  private tellReceiving(reception: Reception, position: number): void {
    const { lpm, by, levels } = reception.start;
    const fields = {
      lpm,
      ioc: iocOf(reception, this.settings),
      deviationHz: Math.round(levels.deviationHz),
      startedBy: by,
      ...mirrorField(reception, this.settings),
    };
    this.enter('receiving', position, fields, levels.centerHz);
  }

  private get followsTuning(): boolean {
    return this.settings.afc && this.settings.modulation === 'fm';
  }

  private follow(): void {
    while (this.current?.reception.takeLine(this.followsTuning)) {
      const { reception, display } = this.current;
      const { lines, sureLines, start, snrs, levels } = reception;
      const { continuous, maxLines } = this.settings;
      const end = reception.startOf(lines);
      const wasMirrored = readsMirrored(reception, this.settings);
      display.update(this.settings);
      if (readsMirrored(reception, this.settings) !== wasMirrored) this.tellReceiving(reception, end);
      const patience = median(snrs.slice(-20)) > 2 * CARRIER_SNR ? PATIENCE.withCarrier : PATIENCE.without;
      // Phasing that the channel cuts is nearly all black, so only the picture after it shows the cut.
      const doubtful =
        start.preamble?.announced === false &&
        Math.abs(levels.centerHz) > NEAR_HZ &&
        lines <= MAX_PHASING_LINES &&
        lines % TUNING_LINES === 0;
      const isCut = (): boolean =>
        Math.abs(levels.centerHz) > MAX_MISTUNING_HZ ||
        reachesEdge(this.iq, Math.round(end - 4 * start.period), Math.round(end), levels.centerHz);
      if (doubtful && isCut()) this.forgetSignal();
      else if (lines >= maxLines || end - start.first > LONGEST) {
        this.finish(end, true);
        if (continuous) this.begin({ ...start, first: end, keepFrom: end, levels, continues: reception.measured });
        else this.overLimit = true;
      } else if (!continuous && start.by !== 'user' && (lines - sureLines) * start.period > patience) this.finish(end);
    }
  }

  /** Ends the picture at the sample `end`, less any noise before that unless it is `whole`. */
  private finish(end: number, whole = false): void {
    if (!this.current) return;
    const { reception } = this.current;
    const { start, snrs } = reception;
    this.current = undefined;
    this.doneUpTo = Math.round(end);
    const last = end + 0.3 * start.period;
    while (reception.lines < this.settings.maxLines && reception.takeLine(this.followsTuning, last));
    const heard = Math.min(reception.lines, Math.floor((last - start.first) / start.period));
    const keepsAll = whole || start.by === 'user' || this.settings.continuous;
    const blank = heard - reception.sureLines < 40 && snrs[heard - 1] > 2 * CARRIER_SNR;
    const lines = keepsAll || blank ? heard : Math.min(heard, reception.sureLines);
    const isPicture = lines >= MIN_LINES && (reception.sureLines > 0 || keepsAll);
    this.show(isPicture ? 'done' : 'waiting');
    if (isPicture) this.save(reception, lines, end);
  }

  /** `end` is given once the picture has one. */
  private save(reception: Reception, lines: number, end?: number): void {
    this.undrawn.push(reception.start.keepFrom);
    this.context.defer(this.draw(reception, lines, this.settings, end));
  }

  private *draw(reception: Reception, lines: number, settings: Settings, end?: number): Steps {
    const { panel, emit } = this.context;
    const { start, levels } = reception;
    const geometry = yield* measureGeometry(reception, lines, settings);
    reception.review(geometry);
    const picture = yield* develop(reception, geometry, settings);
    yield;
    const origin = { sample: this.gaps.sampleAt(start.first), offsetHz: levels.centerHz, snrDb: toDb(reception.snr) };
    const signal = settings.keepSignal ? this.keptSignal(reception, lines, settings) : undefined;
    emit.picture(picture, `WEFAX ${start.lpm}/${iocOf(reception, settings)}`, origin, signal);
    this.undrawn.shift();
    if (end === undefined) return;
    reception.measured.geometry = geometry;
    if (!this.current) panel.picture.set(picture);
    const fields = {
      state: 'done',
      lines: geometry.starts.length,
      clockPpm: Math.round(clockPpm(reception, geometry.period)),
      ...mirrorField(reception, settings),
    };
    emit.status(fields, { sample: this.gaps.sampleAt(end), offsetHz: levels.centerHz });
  }

  private keptSignal(
    reception: Reception,
    lines: number,
    settings: Settings,
  ): KeptSignal<() => Iterable<Float32Array>> {
    const { iq } = this;
    const { start } = reception;
    const from = Math.max(iq.start, Math.floor(start.keepFrom));
    return {
      kind: 'iq',
      rateHz: RATE_HZ,
      samples: () => iq.pieces(from, Math.min(iq.end, Math.ceil(reception.startOf(lines)))),
      settings: {
        ...settings,
        lpm: start.lpm,
        ioc: iocOf(reception, settings),
        invert: isInverted(reception, settings),
        findSideband: false,
        continuous: true,
      },
      adjustable: ADJUSTABLE,
    };
  }

  private forgetSignal(): void {
    this.current = this.signal = undefined;
    this.doneUpTo = this.iq.end;
    this.overLimit = false;
    this.show('waiting');
  }

  private show(state: State): void {
    this.state = state;
    this.context.panel.state.set(state);
  }

  private enter(state: State, position: number, fields: Fields, offsetHz?: number): void {
    this.show(state);
    const origin = { sample: this.gaps.sampleAt(position), offsetHz };
    this.context.defer(inTurn(() => this.context.emit.status({ state, ...fields }, origin)));
  }
}
