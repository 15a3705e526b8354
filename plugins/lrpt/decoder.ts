import { type Decoder, GapCounter, inTurn, type Origin, rounded, SNR_BANDWIDTH_HZ, toDb } from 'skywave/sdk';
import type { LrptContext, Settings } from './declarations.ts';
import { Display } from './display.ts';
import { nameOf, PACKET_PIXELS, RATE_HZ, STRIP_LINES } from './format.ts';
import { DELAY_SECONDS } from './interleaving.ts';
import { decodeBlocks } from './jpeg.ts';
import { PacketReader, type Scan, scanOf, serialOf } from './packets.ts';
import { Pass } from './pass.ts';
import { type Layout, layoutOf, savePictures } from './pictures.ts';
import { LrptReceiver } from './receiver.ts';

/** A pass ends after this long without a packet. An antenna's null or a house can block the signal for a minute. */
const TIMEOUT_SAMPLES = 90 * RATE_HZ;
const PANEL_SAMPLES = RATE_HZ / 4;
/** A retune further than this is to another signal. */
const SAME_SIGNAL_HZ = 30_000;
const SHOWN_VALUES = 600;

interface Reception {
  pass: Pass;
  display: Display;
  origin: Origin;
  lastSample: number;
  frames: number;
  lostFramesBefore: number;
}

/** Decides when passes begin and end, and reports them. */
export class LrptDecoder implements Decoder<Settings> {
  private settings: Settings;
  private readonly receiver = new LrptReceiver(
    (frame) => this.takeFrame(frame),
    () => this.afterBlock(),
  );
  private readonly reader = new PacketReader();
  private readonly gaps = new GapCounter();
  private readonly pixels = new Uint8ClampedArray(STRIP_LINES * PACKET_PIXELS);
  private current: Reception | undefined;
  /** The signal when it was last in sync. */
  private signal = { waveform: '', baud: 0, offsetHz: 0, snrDb: 0 };
  private nextPanelSample = 0;
  private samples = 0;
  private tunedHz: number;

  constructor(private readonly context: LrptContext) {
    this.settings = context.settings;
    [this.tunedHz] = context.frequenciesHz;
    context.panel.save.onPress(() => this.current && this.save(this.current));
  }

  process(block: Float32Array): void {
    this.samples += block.length / 2;
    this.receiver.push(block);
  }

  gap(lostSamples: number): void {
    this.receiver.gap(lostSamples);
    this.gaps.add(this.samples, lostSamples);
    this.samples += lostSamples;
  }

  retuned(frequencyHz: number): void {
    if (Math.abs(frequencyHz - this.tunedHz) > SAME_SIGNAL_HZ) this.stop();
    this.tunedHz = frequencyHz;
  }

  configure(settings: Settings): void {
    this.settings = settings;
  }

  stop(): void {
    this.receiver.flush();
    this.context.panel.locked.set(false);
    this.context.panel.snr.set(null);
    this.finish();
  }

  private get sample(): number {
    return this.gaps.sampleAt(Math.min(this.samples, this.receiver.sample));
  }

  private measure(): void {
    const { demodulator, symbolSnr, synced } = this.receiver;
    if (!demodulator || !synced) return;
    const { carrier, offsetHz } = demodulator;
    const snrDb = toDb((symbolSnr * carrier.baud) / SNR_BANDWIDTH_HZ);
    this.signal = { waveform: nameOf(carrier), baud: carrier.baud, offsetHz, snrDb };
  }

  private afterBlock(): void {
    const { receiver, current } = this;
    if (current && receiver.sample - current.lastSample > TIMEOUT_SAMPLES) this.finish();
    if (receiver.sample < this.nextPanelSample || !(receiver.synced || this.signal.waveform)) return;
    this.nextPanelSample = receiver.sample + PANEL_SAMPLES;
    this.measure();
    const { panel } = this.context;
    const { synced, demodulator, values } = receiver;
    panel.locked.set(synced);
    panel.rate.set(this.signal.baud / 1000);
    panel.keying.set(this.signal.waveform.split(' ')[1]);
    panel.snr.set(synced ? toDb(receiver.symbolSnr) : null);
    panel.offset.set(synced ? this.signal.offsetHz : null);
    panel.symbols.set(demodulator ? values.slice(0, SHOWN_VALUES).map((value) => value / 2.5) : []);
  }

  private takeFrame(frame: Uint8Array): void {
    for (const packet of this.reader.read(frame)) {
      const scan = scanOf(packet);
      if (scan && decodeBlocks(scan.data, scan.quality, this.pixels)) this.takeScan(scan);
      const serial = serialOf(packet);
      if (serial !== undefined) this.current?.pass.addHousekeeping(serial);
    }
    if (this.current) this.current.frames++;
  }

  private takeScan(scan: Scan): void {
    if (this.current?.pass.stripOf(scan) === undefined) this.finish();
    const reception = this.current ?? this.begin(scan);
    const { pass } = reception;
    const strip = pass.stripOf(scan) ?? 0;
    if (strip >= pass.stripCount) this.show(reception);
    pass.add(strip, scan, this.pixels);
    reception.lastSample = this.receiver.sample;
    if (this.signal.snrDb > (reception.origin.snrDb ?? 0)) reception.origin.snrDb = this.signal.snrDb;
  }

  private begin({ clockMs }: Scan): Reception {
    const { panel, emit, clock } = this.context;
    this.measure();
    const { waveform, baud, offsetHz, snrDb } = this.signal;
    const heardMs = clock.utcMsAt(this.sample);
    const pass = new Pass(clockMs, heardMs && heardMs - (baud === 80_000 ? 1000 * DELAY_SECONDS : 0));
    const origin = { sample: this.sample, offsetHz: Math.round(offsetHz), snrDb: rounded(snrDb, 1) };
    const display = new Display(panel.picture, pass);
    const lostFramesBefore = this.reader.lostFrames;
    this.current = { pass, display, origin, lastSample: this.receiver.sample, frames: 0, lostFramesBefore };
    emit.status({ state: 'receiving', locked: true, waveform }, origin);
    return this.current;
  }

  private show({ pass, display, lostFramesBefore }: Reception): void {
    const { panel } = this.context;
    if (pass.stripCount === 0) return;
    display.update(layoutOf(pass, this.settings, this.context).view, pass.stripCount);
    panel.satellite.set(pass.satellite?.name ?? null);
    panel.lines.set(pass.stripCount * STRIP_LINES);
    panel.lostFrames.set(this.reader.lostFrames - lostFramesBefore);
  }

  private finish(): void {
    const { current, context, sample } = this;
    this.current = undefined;
    if (!current) return;
    this.show(current);
    const { pass, frames, lostFramesBefore } = current;
    const fields = {
      state: 'done',
      satellite: pass.satellite?.name,
      waveform: this.signal.waveform,
      channels: pass.channels,
      lines: pass.stripCount * STRIP_LINES,
      packets: pass.packets,
      frames,
      lostFrames: this.reader.lostFrames - lostFramesBefore,
    };
    const { view, swath } = this.save(current);
    const drawn = { direction: view.northbound ? 'northbound' : 'southbound', coasts: swath && true };
    context.defer(inTurn(() => context.emit.status({ ...fields, ...drawn }, { sample })));
  }

  private save({ pass, origin }: Reception): Layout {
    const { context, settings } = this;
    const layout = layoutOf(pass, settings, context);
    context.defer(savePictures(pass, layout, settings.keepChannels ? pass.channels : [], context.emit, origin));
    return layout;
  }
}
