/** Joins the receiver to the host: events, sound and the panel. */
import { type Decoder, type Origin, SNR_BANDWIDTH_HZ, toDb } from 'skywave/sdk';
import type { DrmContext, Settings } from './declarations.ts';
import { clear, show } from './display.ts';
import { type Facts, factsOf, readingsOf } from './facts.ts';
import { SteadyLamps } from './lamps.ts';
import { FRAME_SECONDS } from './modes.ts';
import { chooseService, Programme } from './programme.ts';
import { DrmReceiver, type Reception } from './receiver.ts';
import type { MultiplexFrame } from './service/transport.ts';
import { inputOffsetHz, RATE_HZ } from './signal/ofdm.ts';

/** A click lands on the middle of a signal, which may be 5 kHz from its carrier zero. */
const TUNED_REACH_HZ = 6000;
export const SEARCH_REACH_HZ = 13_000;
/** Up to this much lost time is ridden out, with the signal's timing kept. */
const MAX_GAP_SECONDS = 5;

export class DrmDecoder implements Decoder<Settings> {
  private settings: Settings;
  private receiver: DrmReceiver;
  private programme: Programme | undefined;
  private last: Reception | undefined;
  private reported = '';
  private lamps = new SteadyLamps();
  private readonly announced = new Set<string>();
  private samples = 0;
  /** The plugin's count of samples at the receiver's first, had there been no gaps since. */
  private firstSample = 0;
  /** The receiver's time up to which frames have been played. */
  private playedSeconds = -Infinity;

  constructor(private readonly context: DrmContext) {
    this.settings = context.settings;
    this.receiver = this.newReceiver();
    clear(context.panel);
  }

  process(block: Float32Array): void {
    this.samples += block.length / 2;
    this.receiver.push(block);
  }

  gap(lostSamples: number): void {
    if (lostSamples > MAX_GAP_SECONDS * RATE_HZ) return void this.retuned();
    this.firstSample -= lostSamples;
    this.receiver.push(new Float32Array(2 * lostSamples));
  }

  retuned(): void {
    this.lose();
    this.receiver = this.newReceiver();
  }

  configure(settings: Settings): void {
    this.settings = settings;
  }

  stop(): void {
    this.receiver.end();
    if (this.last && this.programme) this.report(this.last, this.programme, true);
    this.programme?.close();
  }

  private newReceiver(): DrmReceiver {
    this.firstSample = this.samples;
    this.playedSeconds = -Infinity;
    const reachHz = this.context.searching ? SEARCH_REACH_HZ : TUNED_REACH_HZ;
    return new DrmReceiver(reachHz, { take: (reception) => this.take(reception), lost: () => this.lose() });
  }

  private originOf({ frame: { fix }, demodulator: { map, equalizer } }: Reception): Origin {
    return {
      sample: Math.max(0, this.firstSample + Math.round(fix.seconds * RATE_HZ)),
      offsetHz: inputOffsetHz(fix),
      snrDb: toDb((equalizer.snr * map.symbolPower * map.widthHz) / map.width / SNR_BANDWIDTH_HZ),
    };
  }

  private take(reception: Reception): void {
    const { directory } = reception.transport;
    const shortId = chooseService(this.settings.service, directory);
    if (this.programme?.shortId !== shortId) {
      this.endProgramme();
      this.programme = new Programme(shortId);
    }
    const { seconds } = reception.frame.fix;
    // After a jump the receiver goes over frames again whose time has been filled already.
    if (seconds > this.playedSeconds + FRAME_SECONDS / 2 && !directory.services[shortId]?.scrambled) {
      this.playedSeconds = seconds;
      for (const frame of reception.multiplexFrames) this.play(frame, this.programme, reception);
    }
    this.last = reception;
    this.report(reception, this.programme);
  }

  private play(frame: MultiplexFrame, programme: Programme, reception: Reception): void {
    const { emit, source } = this.context;
    const { sounds, text } = programme.push(frame);
    const origin = this.originOf(reception);
    const keep = this.settings.keepSound === 'auto' ? source === 'recording' : this.settings.keepSound === 'on';
    for (const { samples, ...format } of sounds) emit.audio(samples, { ...format, keep }, origin);
    const station = reception.transport.directory.services[programme.shortId]?.label || null;
    if (text) emit.message(text, { kind: 'text', station }, origin);
  }

  private report(reception: Reception, programme: Programme, always = false): void {
    const { panel, emit } = this.context;
    const [facts, readings] = [factsOf(reception, programme), readingsOf(reception, programme)];
    show(panel, facts, readings, reception);
    const steady = { ...facts, sync: this.lamps.follow(facts.sync) };
    const described = JSON.stringify(steady);
    if (described === this.reported && !always) return;
    this.reported = described;
    const origin = this.originOf(reception);
    emit.status({ locked: true, ...steady, ...readings, ...(facts.inverted && { mirrored: true }) }, origin);
    this.context.label(facts.label ? [{ text: facts.label, offsetHz: readings.offsetHz }] : []);
    this.announce(facts, origin);
  }

  /** Puts each service into the log, once. */
  private announce({ services }: Facts, origin: Origin): void {
    for (const { label, kind, ...service } of services) {
      if (!label || !service.id || this.announced.has(service.id + label)) continue;
      this.announced.add(service.id + label);
      const about = [kind === 'data' && 'data', service.language, service.content].filter(Boolean).join(', ');
      this.context.emit.message(about ? `${label} (${about})` : label, { kind, station: label, ...service }, origin);
    }
  }

  private endProgramme(): void {
    if (this.programme?.player?.total) this.context.emit.endAudio();
    this.programme?.close();
    this.programme = undefined;
  }

  private lose(): void {
    if (!this.last) return;
    this.endProgramme();
    this.context.emit.status({ locked: false }, { sample: this.originOf(this.last).sample });
    this.context.label([]);
    clear(this.context.panel);
    [this.last, this.reported, this.lamps] = [undefined, '', new SteadyLamps()];
    this.announced.clear();
  }
}
