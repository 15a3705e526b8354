/** The running plugin: a decoder for each dial, and the events for what they hear. */
import { type Decoder, ExpiringTable, GapCounter, positionOfLocator, rounded, type Steps } from 'skywave/sdk';
import { BandDecoder, type HeardMessage, withinSlot } from './band-decoder.ts';
import type { Settings, WsprContext } from './declarations.ts';
import { type Decode, Display } from './display.ts';
import { type Message, textOf, unpack } from './message.ts';
import { AUDIO_RATE_HZ, NOMINAL_START_SECONDS, SLOT_SECONDS } from './protocol.ts';

/** Hashes have 15 bits, so the more calls are kept, the likelier an unknown one is taken for one of them. */
const KEPT_CALLS = { keptSeconds: 6 * 3600, maxSize: 1000 };
/** A station that is further than this from the clock's slot is dated by its own start. */
const MAX_DT_SECONDS = 10;

export class WsprReceiver implements Decoder<Settings> {
  private readonly bands: BandDecoder[];
  /** The samples of each channel so far, with the lost ones. */
  private readonly positions: number[];
  private readonly gaps = new GapCounter();
  private readonly busy = new Set<BandDecoder>();
  /** By the hash of the call. */
  private readonly stations = new ExpiringTable<number, { call: string; locator?: string }>(KEPT_CALLS);
  private readonly display: Display;
  private toldLateSeconds: number | undefined;

  constructor(private readonly context: WsprContext) {
    this.positions = context.frequenciesHz.map(() => 0);
    this.bands = context.frequenciesHz.map((hz, channel) => this.newBand(hz, channel));
    this.display = new Display(context);
  }

  process(block: Float32Array, channel: number): void {
    const band = this.bands[channel];
    band.push(block);
    this.positions[channel] += block.length;
    if (channel === 0) {
      const seconds = this.clockAt(this.positions[0] / AUDIO_RATE_HZ) - band.lateSeconds;
      this.context.panel.slot.set(Math.floor(seconds + SLOT_SECONDS) % SLOT_SECONDS);
    }
    if (!band.isDue || this.busy.has(band)) return;
    this.busy.add(band);
    this.context.defer(this.turns(band, channel, 'isDue'));
  }

  gap(lostSamples: number): void {
    this.gaps.add(this.positions[0], lostSamples);
    for (const [channel, band] of this.bands.entries()) {
      this.positions[channel] += lostSamples;
      if (lostSamples < SLOT_SECONDS * AUDIO_RATE_HZ) band.skip(lostSamples);
      else this.restart(band.dialHz, channel);
    }
  }

  retuned(frequencyHz: number, channel: number): void {
    if (frequencyHz === this.bands[channel].dialHz) return;
    this.restart(frequencyHz, channel);
    this.context.label([]);
  }

  /** The only setting is the encoder's, and a fresh start would lose the slot. */
  configure(): void {}

  stop(): void {
    for (const [channel, band] of this.bands.entries()) this.context.defer(this.turns(band, channel, 'hasRest'));
  }

  private get isDated(): boolean {
    return this.context.clock.utcMsAt(0) !== undefined;
  }

  /** In seconds, by the clock as it is set now. */
  private clockAt(seconds: number): number {
    const { clock } = this.context;
    const sample = this.gaps.sampleAt(this.positions[0]);
    const nowMs = clock.utcMsAt(sample) ?? 1000 * clock.secondsAt(sample);
    return rounded(nowMs / 1000 - this.positions[0] / AUDIO_RATE_HZ, 3) + seconds;
  }

  private newBand(dialHz: number, channel: number): BandDecoder {
    return new BandDecoder(dialHz, this.positions[channel] / AUDIO_RATE_HZ, (at) => this.clockAt(at), this.isDated);
  }

  private restart(dialHz: number, channel: number): void {
    this.context.defer(this.turns(this.bands[channel], channel, 'hasRest'));
    this.bands[channel] = this.newBand(dialHz, channel);
  }

  private *turns(band: BandDecoder, channel: number, condition: 'isDue' | 'hasRest'): Steps {
    while (band[condition]) {
      const heard = yield* band.turn();
      if (heard.length > 0) this.showClock(band, channel, heard[0].startSeconds);
      if (heard.length > 0 || condition === 'isDue') this.report(heard, band, channel);
    }
    this.busy.delete(band);
  }

  private showClock({ lateSeconds }: BandDecoder, channel: number, seconds: number): void {
    if (Math.abs(lateSeconds - (this.toldLateSeconds ?? Infinity)) < 1) return;
    const { panel, emit } = this.context;
    const [amount, isEarly] = [`${Math.abs(lateSeconds).toFixed(1)} s`, lateSeconds < 0];
    this.toldLateSeconds = lateSeconds;
    panel.clock.set(lateSeconds === 0 ? 'on time' : `${amount} ${isEarly ? 'early' : 'late'}`);
    if (this.isDated && Math.abs(lateSeconds) > 1)
      console.log(`the clock is ${amount} ${isEarly ? 'slow' : 'fast'}, to judge by the stations; following them`);
    const place = this.isDated
      ? { clockErrorSeconds: rounded(lateSeconds, 1) }
      : { firstSlotSeconds: rounded((lateSeconds + SLOT_SECONDS) % SLOT_SECONDS, 1) };
    const slots = this.isDated && lateSeconds === 0 ? 'from the clock' : 'from the signals';
    emit.status({ slots, ...place }, { sample: this.gaps.sampleAt(seconds * AUDIO_RATE_HZ), channel });
  }

  /** All calls are learnt first, so that hashes do not depend on the order. */
  private report(heard: readonly HeardMessage[], band: BandDecoder, channel: number): void {
    const { stations } = this;
    const slotOf = ({ startSeconds }: HeardMessage): number => Math.round(this.clockAt(startSeconds) / SLOT_SECONDS);
    const read = heard
      .toSorted((a, b) => slotOf(a) - slotOf(b) || a.audioHz - b.audioHz)
      .map((one) => ({ one, message: unpack(one.message) as Message }));
    for (const { one, message } of read) {
      const { call, hash, locator } = message;
      stations.expire(one.startSeconds);
      const known = stations.get(hash);
      if (call)
        stations.set(
          hash,
          { call, locator: locator ?? (known?.call === call ? known.locator : undefined) },
          one.startSeconds,
        );
    }
    const decodes = read.map(({ one, message }) => this.tell(one, this.resolved(message), band, channel));
    this.display.show(decodes, channel);
  }

  /** A hash is taken for a known call unless that was heard from another square. */
  private resolved(message: Message): Message {
    const known = this.stations.get(message.hash);
    if (message.type !== 3 || !known || !message.locator?.startsWith(known.locator?.slice(0, 4) ?? '')) return message;
    known.locator = message.locator;
    return { ...message, call: known.call };
  }

  private tell(heard: HeardMessage, message: Message, { dialHz, firstSeconds }: BandDecoder, channel: number): Decode {
    const { emit } = this.context;
    const { isDated } = this;
    const { call: station, locator, powerDbm } = message;
    const edgeSeconds = heard.startSeconds - NOMINAL_START_SECONDS;
    const lateSeconds = withinSlot(this.clockAt(edgeSeconds));
    const isOnTime = Math.abs(lateSeconds) <= MAX_DT_SECONDS;
    const slotSeconds = isOnTime ? edgeSeconds - lateSeconds : edgeSeconds;
    // Adding zero turns −0 into 0.
    const dtSeconds = isOnTime || isDated ? rounded(lateSeconds, 1) + 0 : undefined;
    const [audioHz, driftHz] = [rounded(heard.audioHz, 1), rounded(heard.driftHz, 1) + 0];
    const snrDb = Math.round(heard.snrDb) + 0;
    const slotMs = 1000 * Math.max(0, Math.round(this.clockAt(isDated ? edgeSeconds - lateSeconds : slotSeconds)));
    const position = Math.round(AUDIO_RATE_HZ * Math.max(slotSeconds, firstSeconds > 0 ? firstSeconds : -Infinity));
    const origin = {
      sample: position < 0 ? position : this.gaps.sampleAt(position),
      offsetHz: audioHz,
      channel,
      snrDb,
    };
    const square = locator ?? this.stations.get(message.hash)?.locator;
    const about = square && station;
    if (square && about)
      emit.track(about, 'station', { ...positionOfLocator(square), symbol: 'dot', locator: square }, origin);
    const text = textOf(message);
    const fields = {
      slot: isDated ? new Date(slotMs).toISOString() : undefined,
      ...{ dtSeconds, audioHz, driftHz, messageType: message.type, station, locator, powerDbm },
      guessed: heard.basis === 'recalled' || undefined,
      spot: station ? undefined : false,
    };
    emit.message(text, fields, { ...origin, about });
    return { text, station, square, slotMs, snrDb, dtSeconds, dialHz, audioHz, driftHz };
  }
}
