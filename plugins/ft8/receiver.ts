/** The running plugin: takes samples onto tapes, has each slot decoded as it ends, and tells of what was heard. */
import { type Decoder, UsageError } from 'skywave/sdk';
import type { Ft8Context, Settings } from './declarations.ts';
import type { Decode, TimedDecode } from './decode.ts';
import { Display } from './display.ts';
import { Listener } from './listener.ts';
import { bare, CallBook, UNKNOWN_CALL } from './message/calls.ts';
import { MODES, type Mode, RATE_HZ } from './modes.ts';
import { Publisher } from './publisher.ts';
import { SlotClock } from './slot-clock.ts';
import { Tape } from './tape.ts';
import { TapeTime } from './tape-time.ts';

/** How many slots a radio may be ahead of the decoder before it hurries, and before it gives slots up. */
const HURRY_SLOTS = 0.25;
const GIVE_UP_SLOTS = 1;
/** The slots' place is told again once it has moved this far. */
const NEWS_SECONDS = 0.5;

export class Ft8Receiver implements Decoder<Settings> {
  private readonly tapes: Tape[];
  private readonly book = new CallBook();
  private readonly display: Display;
  private readonly publisher: Publisher;
  private settings: Settings;
  private listener: Listener;
  private readonly time: TapeTime;
  private working = false;
  private toldOfHurry = false;
  private told: { offsetSeconds: number; overruled: boolean } | undefined;

  constructor(private readonly context: Ft8Context) {
    this.settings = context.settings;
    if (this.settings.lowHz >= this.settings.highHz) throw new UsageError('lowHz must be below highHz');
    this.tapes = context.frequenciesHz.map((hz) => new Tape(hz));
    this.time = new TapeTime(context.clock);
    this.display = new Display(context);
    this.publisher = new Publisher(context);
    this.listener = this.listenFor(MODES[this.settings.mode]);
    this.configure(this.settings);
  }

  process(block: Float32Array, channel: number): void {
    this.tapes[channel].push(block);
    if (channel < this.tapes.length - 1) return;
    this.publisher.tick(this.time.sampleAt(this.position));
    if (this.working || this.position < this.listener.due) return;
    this.working = true;
    this.context.defer(this.catchUp());
  }

  gap(lostSamples: number): void {
    this.time.add(this.position, lostSamples);
    for (const tape of this.tapes) tape.skip(lostSamples);
  }

  retuned(frequencyHz: number, channel: number): void {
    this.tapes[channel].retune(frequencyHz);
    this.context.label([]);
  }

  configure(settings: Settings): void {
    if (settings.lowHz >= settings.highHz) console.log('nothing can be heard until lowHz is below highHz');
    this.settings = settings;
    if (MODES[settings.mode] !== this.listener.mode) this.listener = this.listenFor(MODES[settings.mode]);
    this.display.moveHome(settings.locator);
    this.publisher.configure(settings, this.time.sampleAt(this.position));
  }

  async stop(): Promise<void> {
    await new Promise<void>((done) => this.context.defer(this.finish(done)));
    await this.publisher.close();
  }

  private get position(): number {
    return this.tapes[this.tapes.length - 1].length;
  }

  private listenFor(mode: Mode): Listener {
    const { position, time } = this;
    const clock = new SlotClock(mode, time.epochSeconds(position), position / RATE_HZ, time.dated);
    this.told = undefined;
    return new Listener(mode, clock, this.tapes, this.book);
  }

  private *catchUp(): Generator<void> {
    yield* this.turnsWhile(() => this.listener.due <= this.position);
    this.working = false;
  }

  /** The slot under way, and the one after it for the sake of what lies between them. */
  private *finish(done: () => void): Generator<void> {
    yield* this.turnsWhile(() => this.listener.due < this.position + 1.5 * this.listener.mode.slotSeconds * RATE_HZ);
    done();
  }

  private *turnsWhile(isDue: () => boolean): Generator<void> {
    while (isDue()) {
      const { listener, settings } = this;
      listener.clock.set(this.time.epochSeconds(this.position));
      const behindSlots = this.context.source === 'recording' ? 0 : this.behindSlots();
      if (behindSlots > GIVE_UP_SLOTS) {
        listener.skip();
        continue;
      }
      const decodes = yield* listener.turn(behindSlots > HURRY_SLOTS ? { ...settings, depth: 'quick' } : settings);
      this.tellOfClock(listener);
      if (decodes) this.report(decodes, listener);
      yield;
    }
  }

  private behindSlots(): number {
    const { due, mode } = this.listener;
    const slots = (this.time.sampleAt(this.position) - this.time.sampleAt(due)) / RATE_HZ / mode.slotSeconds;
    if (slots > HURRY_SLOTS && !this.toldOfHurry) {
      this.toldOfHurry = true;
      console.log('it cannot keep up, so it decodes some slots at depth quick, and may leave some out');
    }
    return slots;
  }

  private tellOfClock({ clock, mode }: Listener): void {
    const { offsetSeconds, overruled, settled } = clock;
    const { context, told } = this;
    const { dated } = this.time;
    if (!settled) return;
    const seconds = Math.abs(offsetSeconds).toFixed(1);
    context.panel.clock.set(`${seconds} s ${offsetSeconds < 0 ? 'early' : 'late'}`);
    if (told?.overruled === overruled && Math.abs(told.offsetSeconds - offsetSeconds) < NEWS_SECONDS) return;
    this.told = { offsetSeconds, overruled };
    if (dated && overruled && !told?.overruled) {
      console.log(
        `the clock is ${seconds} s ${offsetSeconds < 0 ? 'slow' : 'fast'}, to judge by the stations; following them`,
      );
    }
    const tenths = (value: number): number => Math.round(10 * value) / 10;
    const firstEdge = ((offsetSeconds % mode.slotSeconds) + mode.slotSeconds) % mode.slotSeconds;
    const place = dated
      ? { clockErrorSeconds: tenths(offsetSeconds) }
      : { firstSlotSeconds: overruled ? tenths(firstEdge) : 0 };
    const sample = this.time.sampleAt(Math.round(RATE_HZ * clock.reportedEdge(this.listener.slot - 1)));
    context.emit.status(
      { mode: mode.name, slots: overruled || !dated ? 'from the signals' : 'from the clock', ...place },
      { sample, channel: 0 },
    );
  }

  private report(decodes: readonly Decode[], { clock, slot }: Listener): void {
    const { display, context } = this;
    const { dated } = this.time;
    const timed = decodes.map((decode): TimedDecode => {
      // A wrong clock is taken to be less than half a slot wrong, which gives the true time of the slot.
      const edgeSeconds = dated ? clock.nominalEdge(decode.slot) : clock.reportedEdge(decode.slot);
      return { ...decode, dated, slotMs: Math.max(0, Math.round(1000 * (clock.epochSeconds + edgeSeconds))) };
    });
    display.add(timed, Math.min(slot - 1, ...decodes.slice(-1).map((decode) => decode.slot)));
    for (const decode of timed) {
      const { text, mode, type, from, to, cq = false, locator, reportDb, audioHz, dtSeconds, channel, snrDb } = decode;
      const fields = {
        mode,
        slot: dated ? new Date(decode.slotMs).toISOString() : undefined,
        dtSeconds,
        audioHz: Math.round(audioHz),
        messageType: type,
        station: from && from !== UNKNOWN_CALL ? bare(from) : undefined,
        to,
        cq,
        locator,
        reportDb,
        ...display.pathTo(decode),
        guessed: decode.guessed || undefined,
        doubtful: decode.doubtful || undefined,
      };
      context.emit.message(text, fields, {
        sample: this.time.sampleAt(decode.position),
        offsetHz: audioHz,
        channel,
        snrDb,
      });
    }
    this.publisher.report(timed);
  }
}
