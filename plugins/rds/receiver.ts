/** Joins the stages, from the multiplex to events, panel and label. */
import { BlockBuffer, type Decoder, type Origin, SNR_BANDWIDTH_HZ, toDb } from 'skywave/sdk';
import type { RdsContext } from './declarations.ts';
import { BIT_RATE_HZ, type Demodulated, Demodulator, RATE_HZ } from './demodulator.ts';
import { showStation } from './display.ts';
import { type Group, GroupDecoder } from './group-decoder.ts';
import { RepeatFilter, Reporter, titleOf } from './reporter.ts';
import { hexOf, type Station } from './station.ts';
import { StationTracker } from './station-tracker.ts';

/** The meter and the SNR are averaged over about a second, and the carrier over two. */
const WEIGHT = { group: 0.1, hop: 0.2, piece: 0.01 };
const PIECE_SAMPLES = RATE_HZ / 50;
/** Stations lie on multiples of this, and the programme leaves no finer reading of the carrier. */
const OFFSET_STEP_HZ = 10_000;
/** The label outlasts a fade of this length. */
const LABEL_SECONDS = 10;

export class RdsReceiver implements Decoder<object> {
  private readonly pieces = new BlockBuffer(PIECE_SAMPLES, (piece) => this.takePiece(piece));
  private demodulator!: Demodulator;
  private groups!: GroupDecoder;
  private tracker!: StationTracker;
  private repeats!: RepeatFilter;
  private reporter: Reporter | undefined;
  private received = 0;
  /** Where the demodulator began, and how far it has read. */
  private firstSample = 0;
  private sample = 0;
  private heardSample = 0;
  private ebN0 = 0;
  private blockShare = 0;
  /** The multiplex's mean, which is the carrier's offset. */
  private readonly carrier = { mean: 0, pieces: 0 };
  private label = '';

  constructor(
    private readonly context: RdsContext,
    private readonly deviationHz: number,
  ) {
    this.startStation();
    this.startDemodulator();
  }

  process(multiplex: Float32Array): void {
    this.received += multiplex.length;
    this.pieces.push(multiplex);
  }

  gap(): void {
    this.flush();
    this.tracker.station?.lose(Infinity);
    this.startDemodulator();
  }

  retuned(): void {
    this.stop();
    this.startStation();
    this.startDemodulator();
  }

  stop(): void {
    this.flush();
    this.reporter?.report(this.origin, true);
  }

  private get origin(): Origin & { sample: number } {
    const offsetHz = OFFSET_STEP_HZ * Math.round((this.carrier.mean * this.deviationHz) / OFFSET_STEP_HZ) || 0;
    return { sample: this.sample, offsetHz, snrDb: toDb((this.ebN0 * BIT_RATE_HZ) / SNR_BANDWIDTH_HZ) };
  }

  private startStation(): void {
    this.tracker = new StationTracker(this.context.settings.region, (station, group) => this.take(station, group));
    this.repeats = new RepeatFilter();
    this.reporter = undefined;
    this.carrier.pieces = this.ebN0 = this.blockShare = 0;
    this.show();
  }

  private startDemodulator(): void {
    this.firstSample = this.received;
    this.demodulator = new Demodulator((read) => this.takeLevels(read));
    this.groups = new GroupDecoder((group) => {
      this.blockShare += WEIGHT.group * (group.filter((word) => word !== undefined).length / 4 - this.blockShare);
      this.tracker.receive(group);
    });
  }

  private flush(): void {
    this.demodulator.push(this.pieces.partial);
    this.demodulator.flush();
    this.pieces.reset();
  }

  private takePiece(piece: Float32Array): void {
    const { carrier } = this;
    let sum = 0;
    for (let at = 0; at < piece.length; at++) sum += piece[at];
    if (Number.isFinite(sum))
      carrier.mean += Math.max(WEIGHT.piece, 1 / ++carrier.pieces) * (sum / piece.length - carrier.mean);
    this.demodulator.push(piece);
  }

  private takeLevels({ levels, points, ebN0, endSample }: Demodulated): void {
    this.sample = Math.min(this.received, this.firstSample + Math.round(endSample));
    this.ebN0 += (this.ebN0 > 0 ? WEIGHT.hop : 1) * (ebN0 - this.ebN0);
    this.groups.push(levels);
    if (!this.groups.hasSync) this.tracker.station?.lose(Infinity);
    this.context.panel.symbols.set(points);
    this.show();
  }

  private take(station: Station, group: Group): void {
    const { context } = this;
    if (this.reporter?.station !== station) {
      this.reporter?.report(this.origin, true);
      this.reporter = new Reporter(context, station, this.repeats);
    }
    if (group.every((word) => word === undefined)) return;
    this.heardSample = this.sample;
    this.reporter.report(this.origin);
    if (!context.settings.saveGroups) return;
    const line = group.map((word) => (word === undefined ? '----' : hexOf(word))).join(' ');
    context.appendTo(`rds-${hexOf(station.pi)}.spy`, `${line}\n`);
  }

  private show(): void {
    const { context } = this;
    const { station } = this.tracker;
    const hasSync = !!station && this.groups.hasSync;
    context.panel.sync.set(hasSync);
    context.panel.blocks.set(hasSync ? 100 * this.blockShare : 0);
    showStation(context, station);
    const isThere = station && this.sample < this.heardSample + LABEL_SECONDS * RATE_HZ;
    const text = isThere ? (titleOf(station) ?? hexOf(station.pi)) : '';
    if (text !== this.label) context.label(text ? [{ text, offsetHz: 0 }] : []);
    this.label = text;
  }
}
