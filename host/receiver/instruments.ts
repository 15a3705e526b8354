import { SOUND_RATE_HZ } from '../../sdk/dial.ts';
import { UsageError } from '../../sdk/errors.ts';
import { Monitor } from '../audio/monitor.ts';
import { Pointer } from '../engine/pointer.ts';
import { Waterfall } from '../engine/waterfall.ts';
import type { Source } from '../sources/source.ts';
import { checkedFrequency, coverage, covers, sidebandSign } from '../station/placement.ts';
import type { Station } from '../station/station.ts';
import type { Sound } from '../view/frames.ts';
import { dialFor, dialModeOf, LEAST_WIDTH_HZ, type Listening, USUAL_BANDS, withUsualBand } from '../view/listening.ts';
import { SoundFilters } from './sound-filters.ts';

const sidebandOf = (source: Source): Listening['mode'] => (sidebandSign(source) < 0 ? 'lsb' : 'usb');

function usualListening({ source }: Station): Listening {
  const { lowHz, highHz } = coverage(source);
  const frequencyHz =
    source.kind === 'audio'
      ? (source.centerHz ?? 0)
      : Math.max(lowHz, dialFor(Math.round((lowHz + highHz) / 2), 'usb'));
  const tone = { bassDb: 0, middleDb: 0, trebleDb: 0 };
  return {
    frequencyHz,
    mode: sidebandOf(source),
    ...USUAL_BANDS.usb,
    agc: 'slow',
    squelchDb: null,
    notchHz: null,
    ...tone,
    instance: null,
  };
}

/** What a person sees and hears of a station's source, on its first track. */
export class Instruments {
  readonly waterfall: Waterfall;
  readonly monitor: Monitor;
  listening: Listening;
  private readonly pointer: Pointer;
  /** For the plugins' threads. */
  private readonly levelDb = new Float32Array(new SharedArrayBuffer(4));

  constructor(
    private readonly station: Station,
    remembered: Partial<Listening>,
    onSound: (sound: Sound) => void,
  ) {
    const { channelizer, taps } = station.engine;
    this.listening = usualListening(station);
    this.waterfall = new Waterfall(channelizer, this.centerHz);
    this.pointer = new Pointer(channelizer);
    const filters = new SoundFilters(station, (samples) => onSound({ rateHz: SOUND_RATE_HZ, channels: 1, samples }));
    this.monitor = new Monitor(channelizer, this.centerHz, this.listening, (samples) => {
      this.levelDb[0] = this.monitor.levelDb;
      if (this.playing === null) filters.push(samples);
    });
    this.levelDb[0] = this.monitor.levelDb;
    this.tellPlugins();
    for (const tap of [this.waterfall, this.pointer, this.monitor]) taps.add(tap);
    station.on('sound', (sound, slot) => slot.id === this.playing && onSound(sound));
    station.on('break', ({ centerHz }) => centerHz !== undefined && this.recenter());

    const { frequencyHz = Infinity, lowHz = 0, highHz = 0 } = remembered;
    if (covers(station.source, frequencyHz) && highHz - lowHz >= LEAST_WIDTH_HZ)
      this.listen({ ...remembered, instance: null });
  }

  /** The instance whose sound is played, for as long as it is loaded. */
  get playing(): number | null {
    const { instance } = this.listening;
    return [...this.station.slots].some(({ id }) => id === instance) ? instance : null;
  }

  /** Another mode brings its usual band-pass. */
  listen(changes: Partial<Listening>): void {
    const listening = { ...this.listening, ...withUsualBand(changes, this.listening) };
    if (listening.highHz - listening.lowHz < LEAST_WIDTH_HZ) {
      throw new UsageError(`highHz must be at least ${LEAST_WIDTH_HZ} Hz above lowHz`);
    }
    const { frequencyHz } = changes;
    this.set(
      frequencyHz === undefined
        ? changes
        : { ...changes, frequencyHz: checkedFrequency(this.station.source, frequencyHz) },
    );
  }

  /** Unchecked, for a rig whose move the source has yet to follow. */
  set(changes: Partial<Listening>): void {
    const { source } = this.station;
    this.listening = { ...this.listening, ...withUsualBand(changes, this.listening) };
    // A rig has demodulated its sound, in whatever mode, and that is played as it is.
    const asItIs = source.kind === 'audio' && source.tuner && { frequencyHz: this.centerHz, mode: sidebandOf(source) };
    this.monitor.set({ ...this.listening, ...asItIs });
    this.tellPlugins();
  }

  signalNear(frequencyHz: number, reachHz: number): number | undefined {
    const offsetHz = this.pointer.signalNear(frequencyHz - this.centerHz, reachHz);
    return offsetHz === undefined ? undefined : Math.round(offsetHz + this.centerHz);
  }

  private get centerHz(): number {
    return this.station.source.centerHz ?? 0;
  }

  private tellPlugins(): void {
    const { station, listening } = this;
    const { frequencyHz, lowHz, highHz, agc, squelchDb, notchHz } = listening;
    const mode = dialModeOf(listening.mode);
    const sourceBand = coverage(station.source);
    station.showDial({ frequencyHz, mode, lowHz, highHz, agc, squelchDb, notchHz, sourceBand }, this.levelDb);
  }

  private recenter(): void {
    const { station, centerHz } = this;
    this.waterfall.recenter(centerHz);
    this.pointer.forget();
    this.monitor.centerHz = centerHz;
    this.set(
      covers(station.source, this.listening.frequencyHz) ? {} : { frequencyHz: usualListening(station).frequencyHz },
    );
  }
}
