import { Blanker, BlockBuffer, type Iq } from 'skywave/sdk';
import { Finder } from './finder.ts';
import { FRAME_SECONDS, FRAME_STEPS, Spectra, STEP_HZ } from './spectra.ts';
import { type Character, CwStation, type StationOptions } from './station.ts';
import { CAPTURE_HZ, LOOK_AHEAD_FRAMES } from './tuner.ts';

/** A new station is read from this far back, so that its first character prints. */
const REPLAY_FRAMES = 32;
const SEARCH_EVERY_FRAMES = 2;
/** Fewer frames than this leave peaks in plain noise. */
const SETTLING_FRAMES = 6;
/** How long a station is kept after its tone was last seen: one that has been copied, and one that has not. */
const KEEP_FRAMES = Math.round(60 / FRAME_SECONDS);
const TRIAL_FRAMES = Math.round(8 / FRAME_SECONDS);
/** The room that a station's filter and its measure of the noise need. */
const EDGE_HZ = 200;
const DISPLACING_RATIO = 10;
/** A room's resonances raise peaks in the keying's sidebands, this near to the tone and at least this much weaker. */
const SIDEBAND_HZ = 200;
const SIDEBAND_SHARE = 0.2;
const BLANKER_SECONDS = 0.04;

export interface BandOptions extends StationOptions {
  rateHz: number;
  /** Stations are looked for this far to each side. */
  reachHz: number;
  maxStations: number;
  onCharacter(character: Character, station: CwStation): void;
  /** Called about six times a second, at sample counts that do not depend on block size. */
  onFrame?(sample: number): void;
}

/** An unbroken stretch of samples, with a station on every tone in it. */
export class BandReceiver {
  /** From the lowest pitch to the highest. */
  stations: CwStation[] = [];
  /** When each station's tone was last found, and how strong. */
  private readonly lastSeen = new WeakMap<CwStation, { frame: number; power: number }>();
  private readonly spectra: Spectra;
  private readonly finder: Finder;
  private readonly pieces: BlockBuffer;
  private readonly frames: BlockBuffer;

  constructor(
    private readonly options: BandOptions,
    /** The count of samples before the first. */
    private readonly firstSample: number,
  ) {
    const { rateHz } = options;
    const blanker = new Blanker(rateHz);
    this.spectra = new Spectra(rateHz);
    this.finder = new Finder(this.spectra);
    const { size } = this.spectra;
    this.frames = new BlockBuffer(2 * size, (frame) => this.take(frame), size);
    this.frames.push(new Float32Array(size / 2));
    this.pieces = new BlockBuffer(2 * Math.round(BLANKER_SECONDS * rateHz), (piece) => {
      blanker.clean(piece);
      this.frames.push(piece);
    });
  }

  push(block: Iq): void {
    this.pieces.push(block);
  }

  /** Reads to the last sample, and prints what is pending. */
  finish(): void {
    // Enough silence to carry the last sample into the middle of a frame.
    this.pieces.push(new Float32Array((7 * this.spectra.size) / 4));
    this.search();
    this.read(this.spectra.count);
    for (const station of this.stations) station.finish();
  }

  private take(frame: Iq): void {
    const { spectra } = this;
    spectra.add(frame);
    this.finder.update();
    if (spectra.count >= SETTLING_FRAMES && spectra.count % SEARCH_EVERY_FRAMES === 0) this.search();
    this.read(spectra.count - LOOK_AHEAD_FRAMES);
    this.options.onFrame?.(this.sampleAt(spectra.count * FRAME_STEPS));
  }

  private sampleAt(step: number): number {
    return this.firstSample + (step * this.options.rateHz) / STEP_HZ;
  }

  private read(untilFrame: number): void {
    const { stations } = this;
    for (const [at, station] of stations.entries()) {
      while (station.frame < untilFrame) station.advance(stations[at - 1]?.tuner, stations[at + 1]?.tuner);
    }
  }

  private search(): void {
    const { spectra, options, lastSeen } = this;
    const limitHz = options.rateHz / 2 - EDGE_HZ;
    this.retire(limitHz);
    // A station that has drifted out of reach is still followed.
    const farthestHz = Math.max(options.reachHz, ...this.stations.map(({ tuner }) => Math.abs(tuner.offsetHz) + 10));
    for (const { offsetHz, power } of this.finder.find(Math.min(limitHz, farthestHz))) {
      const known = this.stations.find(({ tuner }) => Math.abs(tuner.homeHz - offsetHz) <= CAPTURE_HZ);
      if (known) lastSeen.set(known, { frame: spectra.count, power });
      else if (Math.abs(offsetHz) <= options.reachHz && !this.isSideband(offsetHz, power) && this.makeRoom(power))
        this.add(offsetHz, power);
    }
    this.stations.sort((a, b) => a.tuner.homeHz - b.tuner.homeHz);
  }

  private powerOf(station: CwStation): number {
    return this.lastSeen.get(station)?.power ?? 0;
  }

  private isSideband(offsetHz: number, power: number): boolean {
    return this.stations.some(
      (station) =>
        Math.abs(station.tuner.homeHz - offsetHz) < SIDEBAND_HZ &&
        power < SIDEBAND_SHARE * this.powerOf(station) &&
        station.dereverberator.hearsRoom,
    );
  }

  /** In a full band, a much weaker station that is not being copied gives way. */
  private makeRoom(power: number): boolean {
    const { stations } = this;
    if (stations.length < this.options.maxStations) return true;
    const powerOf = (station: CwStation): number => (station.copying ? Infinity : this.powerOf(station));
    const weakest = stations.reduce((least, station) => (powerOf(station) < powerOf(least) ? station : least));
    if (powerOf(weakest) * DISPLACING_RATIO > power) return false;
    weakest.finish();
    stations.splice(stations.indexOf(weakest), 1);
    return true;
  }

  private add(offsetHz: number, power: number): void {
    const { spectra, options } = this;
    const station = new CwStation(spectra, offsetHz, Math.max(0, spectra.count - REPLAY_FRAMES), options, (heard) =>
      options.onCharacter(
        { ...heard, sample: this.sampleAt(heard.sample), endSample: this.sampleAt(heard.endSample) },
        station,
      ),
    );
    this.stations.push(station);
    this.lastSeen.set(station, { frame: spectra.count, power });
  }

  /** Drops stations that have gone, or have drifted onto a stronger one or off the band. */
  private retire(limitHz: number): void {
    this.stations = this.stations.filter((station, at, all) => {
      const { homeHz } = station.tuner;
      const unseenFrames = this.spectra.count - (this.lastSeen.get(station)?.frame ?? 0);
      const isOn = (other?: CwStation): boolean => !!other && Math.abs(other.tuner.homeHz - homeHz) < CAPTURE_HZ / 2;
      const doubles =
        (!station.fist && this.isSideband(homeHz, this.powerOf(station))) ||
        (isOn(all[at - 1]) && all[at - 1].power >= station.power) ||
        (isOn(all[at + 1]) && all[at + 1].power > station.power);
      const isGone = !station.copying && unseenFrames > (station.fist ? KEEP_FRAMES : TRIAL_FRAMES);
      const stays = !doubles && !isGone && Math.abs(homeHz) <= limitHz;
      if (!stays && !doubles) station.finish();
      return stays;
    });
  }
}
