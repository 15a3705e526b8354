/** Works through the bands' tapes slot by slot, and looks between the slots when they seem to be in the wrong place. */
import type { Settings } from './declarations.ts';
import type { Decode } from './decode.ts';
import type { Depth } from './depths.ts';
import type { CallBook } from './message/calls.ts';
import { learnCalls, unpack } from './message/unpack.ts';
import { type Mode, NOMINAL_START_SECONDS, RATE_HZ } from './modes.ts';
import type { Arrival, SlotClock } from './slot-clock.ts';
import { leadSeconds, type Signal, SlotDecoder } from './slot-decoder.ts';
import type { BandTape, Excerpt } from './tape.ts';

/** The search reaches over more than a third of a slot, so two more windows cover all the rest. */
const BETWEEN_SLOTS = [-2 / 3, -1 / 3];
/** After this many silent slots from a radio, only one in so many is searched between: an odd number, since stations take turns. */
const IDLE = { afterSlots: 4, everySlots: 3 };
/** With less of a transmission than this, there are hardly more bits than the message has. */
const MIN_SHARE = 0.45;
/** Stations send in every other slot. */
const RECALLED_SLOTS = [2, 4];

/** A signal whose `startSeconds` are on the tape. */
interface HeardSignal extends Signal, Excerpt {
  channel: number;
}

export class SlotScanner {
  /** The next slot to be decoded. */
  slot = 0;
  private readonly decoder: SlotDecoder;
  /** A preview may come in the middle of a turn. */
  private previewDecoder: SlotDecoder | undefined;
  private readonly window: Float32Array;
  private recent: HeardSignal[] = [];
  private confirmed = false;
  private again = false;
  private silentSlots = 0;
  /** The channels in which most signals were mirrored when last there were any. */
  private readonly mirroredChannels = new Set<number>();

  constructor(
    readonly mode: Mode,
    readonly clock: SlotClock,
    readonly tapes: readonly BandTape[],
    readonly book: CallBook,
    /** A radio goes on for long, and a slot that it misses is soon followed by another. */
    private readonly live: boolean,
  ) {
    this.decoder = new SlotDecoder(mode);
    this.window = new Float32Array(mode.windowSymbols * mode.symbolSamples);
  }

  /** The position on the tapes at which the next slot ends. The latest signals lose only their last sync block. */
  get due(): number {
    return Math.round(RATE_HZ * this.clock.edge(this.slot + 1));
  }

  get mirrored(): boolean {
    return this.mirroredChannels.size > 0;
  }

  /**
   * Decodes the next slot of every band, each at the depth that holds by then, and gives what is new; undefined if there
   * was nothing to listen to.
   */
  *turn(settings: Settings, depthNow: () => Depth): Generator<void, Decode[] | undefined> {
    const { clock, slot, due, mode } = this;
    const heard = yield* this.listen(clock.edge(slot), due, settings, depthNow);
    const confirmed = clock.confirms(this.arrivals(heard ?? []));
    const found = heard ?? [];
    const isIdle =
      this.live && found.length === 0 && this.silentSlots >= IDLE.afterSlots && slot % IDLE.everySlots !== 0;
    if (!confirmed && !isIdle && !this.again && (heard || !this.confirmed)) {
      // Most often there is nothing, and a slot that is found gets a window of its own at full depth.
      const lesserDepth = (): Depth => (depthNow() === 'quick' ? 'quick' : 'normal');
      for (const share of BETWEEN_SLOTS) {
        const edge = clock.edge(slot) + share * mode.slotSeconds;
        found.push(...((yield* this.listen(edge, due, settings, lesserDepth)) ?? []));
      }
    }
    this.silentSlots = found.length > 0 ? 0 : this.silentSlots + 1;
    const fresh: HeardSignal[] = [];
    for (const one of found) {
      if (this.recent.some((other) => this.isSame(one, other))) continue;
      this.recent.push(one);
      fresh.push(one);
    }
    const moved = clock.observe(slot, this.arrivals(fresh)) && !this.again;
    // After a move, the slot that was found gets a window of its own, which may reach signals that the others cut.
    this.slot = moved && fresh.length > 0 ? clock.slotOf(fresh[fresh.length >> 1].startSeconds) : slot + 1;
    [this.again, this.confirmed] = [moved, confirmed];
    this.tidy();
    return heard || fresh.length > 0 ? this.decodesOf(fresh) : undefined;
  }

  /** Decodes what one band's tape holds of a slot so far. The slot's own `turn` will give these messages again. */
  *preview(slot: number, channel: number, settings: Settings): Generator<void, Decode[]> {
    this.previewDecoder ??= new SlotDecoder(this.mode);
    const look = { decoder: this.previewDecoder, window: new Float32Array(this.window.length), settings };
    return this.decodesOf((yield* this.decodeBand(channel, this.clock.edge(slot), Infinity, look)) ?? []);
  }

  /** Gives up the next slot. */
  skip(): void {
    this.slot++;
    this.tidy();
  }

  /** Undefined if no band has enough audio there. */
  private *listen(
    edgeSeconds: number,
    until: number,
    settings: Settings,
    depthNow: () => Depth,
  ): Generator<void, HeardSignal[] | undefined> {
    const { decoder, window, mirroredChannels } = this;
    let heard: HeardSignal[] | undefined;
    for (const channel of this.tapes.keys()) {
      const look = { decoder, window, settings: { ...settings, depth: depthNow() } };
      const signals = yield* this.decodeBand(channel, edgeSeconds, until, look);
      if (!signals) continue;
      const excess = signals.reduce((sum, one) => sum + (one.mirrored ? 1 : -1), 0);
      if (excess > 0) mirroredChannels.add(channel);
      else if (excess < 0) mirroredChannels.delete(channel);
      heard = [...(heard ?? []), ...signals];
    }
    return heard;
  }

  private *decodeBand(
    channel: number,
    edgeSeconds: number,
    until: number,
    { decoder, window, settings }: { decoder: SlotDecoder; window: Float32Array; settings: Settings },
  ): Generator<void, HeardSignal[] | undefined> {
    const { mode } = this;
    const from = Math.round(RATE_HZ * (edgeSeconds + NOMINAL_START_SECONDS - leadSeconds(mode)));
    const fromSeconds = from / RATE_HZ;
    const excerpt = this.tapes[channel].read(window, from, until);
    if (excerpt.heard < MIN_SHARE * mode.symbols * mode.symbolSamples) return undefined;
    const earlier = RECALLED_SLOTS.flatMap((slots) =>
      this.recent
        .filter((one) => one.channel === channel && one.dialHz === excerpt.dialHz)
        .map((one) => ({ ...one, startSeconds: one.startSeconds + slots * mode.slotSeconds - fromSeconds })),
    );
    const mirrored = this.mirroredChannels.has(channel);
    const signals = yield* decoder.decode(window, { ...settings, mirrored, earlier });
    return signals.map((one) => ({ ...one, ...excerpt, channel, startSeconds: fromSeconds + one.startSeconds }));
  }

  private isSame(a: HeardSignal, b: HeardSignal): boolean {
    const together = Math.abs(a.startSeconds - b.startSeconds) < this.mode.slotSeconds / 2;
    return together && a.channel === b.channel && a.message === b.message;
  }

  private arrivals(heard: readonly HeardSignal[]): Arrival[] {
    return heard.map(({ message, startSeconds }) => {
      const { from, text } = unpack(message, this.book) ?? {};
      return { station: from ?? text ?? '', seconds: startSeconds };
    });
  }

  /** In the order of time, band and frequency. All calls are learnt first, so that hashes do not depend on it. */
  private decodesOf(heard: readonly HeardSignal[]): Decode[] {
    const { book, clock, mode } = this;
    for (const { message } of heard) learnCalls(unpack(message, book) ?? {}, book);
    const decodes = heard.flatMap(({ message: bits, startSeconds, frequencyHz, snrDb, ...rest }): Decode | [] => {
      const message = unpack(bits, book);
      if (!message) return [];
      const { channel, dialHz, tunedAt, mirrored, guessed, doubtful } = rest;
      const slot = clock.slotOf(startSeconds);
      const edgeSeconds = clock.reportedEdge(slot);
      return {
        ...message,
        mode: mode.name,
        channel,
        dialHz,
        audioHz: frequencyHz,
        mirrored,
        // Adding zero turns −0 into 0.
        snrDb: Math.round(snrDb) + 0,
        dtSeconds: Math.round(10 * (startSeconds - NOMINAL_START_SECONDS - edgeSeconds)) / 10 + 0,
        slot,
        position: Math.max(tunedAt, Math.round(RATE_HZ * edgeSeconds)),
        guessed,
        doubtful,
      };
    });
    return decodes.sort((a, b) => a.slot - b.slot || a.channel - b.channel || a.audioHz - b.audioHz);
  }

  private tidy(): void {
    const { clock, slot } = this;
    const oldestSeconds = clock.edge(slot - Math.max(...RECALLED_SLOTS) - 0.5);
    this.recent = this.recent.filter(({ startSeconds }) => startSeconds > oldestSeconds);
    // A clear frequency is sought in the slot before the last.
    for (const tape of this.tapes) tape.forget(RATE_HZ * clock.edge(slot - 2));
  }
}
