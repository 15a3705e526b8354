/** The running plugin: takes samples onto tapes, has each slot decoded as it ends, and reports what was heard. */
import { type Decoder, positionOfLocator, type Sequence, UsageError } from 'skywave/sdk';
import type { Ft8Context, Settings } from './declarations.ts';
import type { Decode, TimedDecode } from './decode.ts';
import { DEPTH_NAMES, type Depth } from './depths.ts';
import { Display } from './display.ts';
import { senderOf } from './exchange.ts';
import { bare, CallBook, isCall, UNKNOWN_CALL } from './message/calls.ts';
import { MODES, type Mode, RATE_HZ } from './modes.ts';
import { Pace } from './pace.ts';
import { Publisher } from './publisher.ts';
import { Sequencer } from './sequencer.ts';
import { SlotClock } from './slot-clock.ts';
import { SlotScanner } from './slot-scanner.ts';
import { BandTape } from './tape.ts';
import { TapeTime } from './tape-time.ts';
import type { WsjtxCommand } from './wsjtx-commands.ts';
import { DAY_MS } from './wsjtx-udp.ts';

/** How many slots a radio may be ahead of the decoder before it gives slots up. */
const GIVE_UP_SLOTS = 1;
/** The slots' timing is reported again once it has moved this far. */
const NEWS_SECONDS = 0.5;

export class Ft8Receiver implements Decoder<Settings> {
  private readonly tapes: BandTape[];
  private readonly book = new CallBook();
  private readonly display: Display;
  private readonly publisher: Publisher;
  private settings: Settings;
  private scanner: SlotScanner;
  private readonly time: TapeTime;
  private working = false;
  /** The contact under way, or the last one. */
  private sequencer: Sequencer | undefined;
  /** No slot of the present scanner began before this position. */
  private modeSince = 0;
  private pace: Pace;
  private toldOfSkipping = false;
  private toldOfClock: { offsetSeconds: number; overruled: boolean } | undefined;
  private toldOfReading: { depth: Depth; mirrored: boolean };

  constructor(private readonly context: Ft8Context) {
    this.settings = context.settings;
    if (this.settings.lowHz >= this.settings.highHz) throw new UsageError('lowHz must be below highHz');
    this.tapes = context.frequenciesHz.map((hz) => new BandTape(hz));
    this.time = new TapeTime(context.clock);
    this.display = new Display(context);
    this.publisher = new Publisher(context, (command, channel) => this.obey(command, channel));
    context.panel.cq.onPress(() => context.requestSequence({}));
    this.pace = new Pace(this.settings.depth);
    this.toldOfReading = { depth: this.settings.depth, mirrored: false };
    this.scanner = this.scannerFor(MODES[this.settings.mode]);
    this.configure(this.settings);
  }

  process(block: Float32Array, channel: number): void {
    this.tapes[channel].push(block);
    if (channel < this.tapes.length - 1) return;
    this.publisher.tick(this.time.sampleAt(this.position));
    this.publisher.showContact(this.sequencer?.working);
    this.workIfDue();
  }

  gap(lostSamples: number): void {
    this.time.add(this.position, lostSamples);
    for (const tape of this.tapes) tape.skip(lostSamples);
  }

  retuned(frequencyHz: number, channel: number): void {
    this.tapes[channel].retune(frequencyHz);
    this.sequencer?.retuned(frequencyHz, channel);
    this.context.label([]);
  }

  configure(settings: Settings): void {
    if (settings.lowHz >= settings.highHz) console.log('nothing can be heard until lowHz is below highHz');
    this.settings = settings;
    if (MODES[settings.mode] !== this.scanner.mode) {
      this.sequencer?.end('the mode was changed');
      this.sequencer = undefined;
      this.scanner = this.scannerFor(MODES[settings.mode]);
    }
    if (settings.depth !== this.pace.wanted) this.pace = new Pace(settings.depth);
    this.context.panel.depth.set(this.pace.depth);
    this.display.moveHome(settings.locator);
    this.publisher.configure(settings, this.time.sampleAt(this.position));
  }

  beginSequence(sequence: Sequence<Settings>): void {
    if (!this.time.dated) throw new UsageError('this source does not know the time, so the slots are unknown');
    const { scanner, display, context, position } = this;
    scanner.clock.set(this.time.epochSeconds(position));
    const view = {
      scanner,
      dialsHz: context.frequenciesHz,
      settings: () => this.settings,
      depth: () => this.pace.depth,
      // Slots are counted afresh after a change of mode.
      decodes: () => display.decodes.filter((one) => one.mode === scanner.mode.name && one.position >= this.modeSince),
      seconds: () => this.position / RATE_HZ,
    };
    this.sequencer = new Sequencer(sequence, view, this.sequencer);
    this.workIfDue();
  }

  async stop(): Promise<void> {
    await new Promise<void>((done) => this.context.defer(this.finish(done)));
    await this.publisher.close();
  }

  private get position(): number {
    return this.tapes[this.tapes.length - 1].length;
  }

  private scannerFor(mode: Mode): SlotScanner {
    const { position, time } = this;
    const clock = new SlotClock(mode, time.epochSeconds(position), position / RATE_HZ, time.dated);
    this.toldOfClock = undefined;
    this.modeSince = position - mode.slotSeconds * RATE_HZ;
    return new SlotScanner(mode, clock, this.tapes, this.book, this.context.source !== 'recording');
  }

  private obey(command: WsjtxCommand, channel: number): void {
    const { context } = this;
    if (command.type === 'halt') {
      if (command.afterMessage) this.sequencer?.end('another program has stopped it');
      else context.haltTransmitter();
      return;
    }
    const meant = this.display.decodes.find(
      (one) => one.channel === channel && one.text === command.text && one.slotMs % DAY_MS === command.timeOfDayMs,
    );
    const call = meant && senderOf(meant);
    if (call) context.requestSequence({ call, dialHz: meant.dialHz });
  }

  private workIfDue(): void {
    if (this.working || (this.position < this.scanner.due && !this.sequencer?.due)) return;
    this.working = true;
    this.context.defer(this.catchUp());
  }

  /** Our next transmission cannot wait, so it goes between the steps of a slot that is still being decoded. */
  private *catchUp(): Generator<void> {
    const turns = this.turnsWhile(() => this.scanner.due <= this.position);
    for (;;) {
      if (this.sequencer?.due) yield* this.sequencer.prepare();
      if (turns.next().done) break;
      yield;
    }
    this.working = false;
  }

  /** The slot under way, and the one after it for the sake of what lies between them. */
  private *finish(done: () => void): Generator<void> {
    yield* this.turnsWhile(() => this.scanner.due < this.position + 1.5 * this.scanner.mode.slotSeconds * RATE_HZ);
    done();
  }

  private *turnsWhile(isDue: () => boolean): Generator<void> {
    while (isDue()) {
      const { scanner, settings, pace } = this;
      scanner.clock.set(this.time.epochSeconds(this.position));
      const behindSlots = this.latenessOf(scanner);
      if (behindSlots() > GIVE_UP_SLOTS) {
        if (!this.toldOfSkipping) console.log('it cannot keep up, and leaves some slots out');
        this.toldOfSkipping = true;
        scanner.skip();
        this.sequencer?.hear([]);
        continue;
      }
      // Stations with unusual calls send ours as a hash.
      if (isCall(this.context.station.callSign ?? '')) this.book.remember(this.context.station.callSign ?? '');
      const decodes = yield* scanner.turn(settings, () => pace.depthAt(behindSlots()));
      if (scanner === this.scanner) this.sequencer?.hear(decodes ?? []);
      if (decodes) this.adjustDepth(pace, behindSlots());
      const news = [this.showClock(scanner), this.showReading(scanner)];
      if (news.includes(true)) this.emitStatus(scanner);
      if (decodes) this.report(decodes, scanner);
      yield;
    }
  }

  /** A measure of how many slots a radio has run past the end of the next one. A recording's result must not depend on that. */
  private latenessOf({ due, mode }: SlotScanner): () => number {
    const { time, context } = this;
    if (context.source === 'recording') return () => 0;
    return () => (time.sampleAt(this.position) - time.sampleAt(due)) / RATE_HZ / mode.slotSeconds;
  }

  private adjustDepth(pace: Pace, behindSlots: number): void {
    const before = pace.depth;
    pace.finished(behindSlots);
    if (pace.depth === before) return;
    const reason =
      DEPTH_NAMES.indexOf(pace.depth) < DEPTH_NAMES.indexOf(before) ? 'cannot keep up' : 'has time to spare';
    console.log(`it ${reason} at depth ${before}, and goes on at ${pace.depth}`);
  }

  /** True if the depth, or the way round that signals are, has changed. */
  private showReading({ mirrored }: SlotScanner): boolean {
    const { toldOfReading: told, context } = this;
    const { depth } = this.pace;
    context.panel.depth.set(depth);
    context.panel.signals.set(mirrored ? 'mirrored' : 'upright');
    this.toldOfReading = { depth, mirrored };
    return depth !== told.depth || mirrored !== told.mirrored;
  }

  /** True if the slots' timing has changed enough to be reported. */
  private showClock({ clock }: SlotScanner): boolean {
    const { offsetSeconds, overruled, settled } = clock;
    const { context, toldOfClock: told } = this;
    if (!settled) return false;
    const seconds = Math.abs(offsetSeconds).toFixed(1);
    context.panel.clock.set(`${seconds} s ${offsetSeconds < 0 ? 'early' : 'late'}`);
    if (told?.overruled === overruled && Math.abs(told.offsetSeconds - offsetSeconds) < NEWS_SECONDS) return false;
    this.toldOfClock = { offsetSeconds, overruled };
    if (this.time.dated && overruled && !told?.overruled) {
      console.log(
        `the clock is ${seconds} s ${offsetSeconds < 0 ? 'slow' : 'fast'}, to judge by the stations; following them`,
      );
    }
    return true;
  }

  private emitStatus({ clock, mode, slot, mirrored }: SlotScanner): void {
    const { offsetSeconds, overruled, settled } = clock;
    const { dated } = this.time;
    const tenths = (value: number): number => Math.round(10 * value) / 10;
    const firstEdge = ((offsetSeconds % mode.slotSeconds) + mode.slotSeconds) % mode.slotSeconds;
    const place = dated
      ? { clockErrorSeconds: tenths(offsetSeconds) }
      : { firstSlotSeconds: overruled ? tenths(firstEdge) : 0 };
    const fields = {
      mode: mode.name,
      ...(settled && { slots: overruled || !dated ? 'from the signals' : 'from the clock', ...place }),
      depth: this.pace.depth,
      ...(mirrored && { mirrored }),
    };
    const sample = this.time.sampleAt(Math.round(RATE_HZ * clock.reportedEdge(slot - 1)));
    this.context.emit.status(fields, { sample, channel: 0 });
  }

  private report(decodes: readonly Decode[], { clock, slot }: SlotScanner): void {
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
        mirrored: decode.mirrored || undefined,
        guessed: decode.guessed || undefined,
        doubtful: decode.doubtful || undefined,
        spot: this.publisher.leavesSpotToHost(decode) ? undefined : false,
      };
      const origin = { sample: this.time.sampleAt(decode.position), offsetHz: audioHz, channel, snrDb };
      const square = display.locatorOf(decode);
      const about = square && fields.station;
      if (square && about)
        context.emit.track(about, 'station', { ...positionOfLocator(square), symbol: 'dot', locator: square }, origin);
      context.emit.message(text, fields, { ...origin, about });
    }
    this.publisher.report(timed);
  }
}
