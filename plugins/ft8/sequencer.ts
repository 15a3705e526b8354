/** One contact in time: which slots are ours, an early look at the partner's, and when to give up. */
import { type Sequence, UsageError } from 'skywave/sdk';
import { clearFrequency } from './clear-frequency.ts';
import type { Settings } from './declarations.ts';
import type { Decode, TimedDecode } from './decode.ts';
import type { Depth } from './depths.ts';
import { adifModeOf } from './encoder.ts';
import { Exchange, senderOf, stepOf } from './exchange.ts';
import { signed } from './message/endings.ts';
import { NOMINAL_START_SECONDS, RATE_HZ } from './modes.ts';
import type { SlotScanner } from './slot-scanner.ts';

/** The early look waits this long after a punctual signal has ended. A later one is read without its last symbols. */
const EARLY_MARGIN_SECONDS = 0.3;
/** A late start drops at most this share of the symbols. */
const MAX_DROPPED_SHARE = 0.25;
/** What the host needs to open the sound card and key the rig. */
const KEYING_SECONDS = 0.5;
const PARTNER_REACH_HZ = 30;
/** After this a station may have gone, or changed to the other slots. */
const MAX_AGE_MINUTES = 5;
/** The stations of so many slots count when a frequency is chosen. */
const TAKEN_SLOTS = 6;

/** The receiver, as a contact sees it. */
export interface ReceiverView {
  readonly scanner: SlotScanner;
  readonly dialsHz: readonly number[];
  settings(): Settings;
  depth(): Depth;
  /** The latest first. */
  decodes(): readonly TimedDecode[];
  /** How far the tapes have come. */
  seconds(): number;
}

/** What WSJT-X's status tells of the contact. */
export interface ContactStatus {
  channel: number;
  call: string;
  locator: string;
  report: string;
  text: string;
  sendHz: number;
  sending: boolean;
}

export class Sequencer {
  private readonly exchange: Exchange;
  private readonly channel: number;
  private readonly dialHz: number;
  private partnerHz: number | undefined;
  private sendHz: number | undefined;
  /** The next of our slots that has not been decided. */
  private slot: number;
  private sent: { slot: number; text: string } | undefined;
  /** The last slot in which the partner's message has been taken in. */
  private heardSlot = -Infinity;
  private startMs: number | undefined;
  /** How often the present message has gone out, and whether the partner has asked for it since. */
  private calls = 0;
  private asked = true;

  /** `earlier` is the last contact. It is taken up again if its partner is still sending to us. */
  constructor(
    private readonly sequence: Sequence<Settings>,
    private readonly receiver: ReceiverView,
    earlier?: Sequencer,
  ) {
    const { call, ownCall, ownLocator } = sequence;
    const { dialsHz, scanner } = receiver;
    const distanceHz = (hz: number): number => Math.abs(hz - (sequence.dialHz ?? hz));
    const heard = call === undefined ? [] : this.messagesFrom(call);
    const latest = heard.toSorted((a, b) => distanceHz(a.dialHz) - distanceHz(b.dialHz))[0] as TimedDecode | undefined;
    if (!latest && dialsHz.length > 1 && sequence.dialHz === undefined)
      throw new UsageError('it hears several bands: put the dial on the one to call in');
    this.dialHz = latest?.dialHz ?? dialsHz.toSorted((a, b) => distanceHz(a) - distanceHz(b))[0];
    this.channel = dialsHz.indexOf(this.dialHz);
    const isRecent = (slot = -Infinity): boolean => this.isRecent(this.msOf(slot));
    const before = earlier?.dialHz === this.dialHz && isRecent(earlier.sent?.slot) ? earlier : undefined;
    const goesOn = latest && before?.exchange.partner === call && before?.exchange.isForUs(latest);
    const resumed = goesOn && stepOf(latest) !== 'farewell' && before?.exchange.step !== 'done' ? before : undefined;
    this.exchange = resumed?.exchange ?? new Exchange(ownCall, ownLocator, call);
    this.startMs = resumed?.startMs;
    this.exchange.locator ??= heard.find(({ locator }) => locator)?.locator;
    scanner.book.remember(ownCall);
    // An answer is worth a late start. A CQ keeps to the slots that we last sent in, where a station may be waiting.
    const ownSlot = latest ? latest.slot + 1 : before?.slot;
    const earliestSeconds = receiver.seconds() + KEYING_SECONDS - (latest ? this.lateSeconds : NOMINAL_START_SECONDS);
    this.slot = Math.ceil((earliestSeconds - scanner.clock.reportedEdge(0)) / scanner.mode.slotSeconds);
    if (ownSlot !== undefined && (this.slot - ownSlot) % 2 !== 0) this.slot++;
    if (latest) this.take(latest);
    if (!sequence.ended) sequence.show(`${this.exchange.text} is next`, this.exchange.partner);
  }

  /** True when it is time to `prepare` our next slot. */
  get due(): boolean {
    const { mode, clock } = this.receiver.scanner;
    const endSeconds = clock.reportedEdge(this.slot - 1) + NOMINAL_START_SECONDS + mode.symbols * mode.symbolSeconds;
    return !this.sequence.ended && this.receiver.seconds() >= endSeconds + EARLY_MARGIN_SECONDS;
  }

  get working(): ContactStatus | undefined {
    if (this.sequence.ended) return undefined;
    const { exchange, sent, receiver, channel, sendHz = receiver.settings().sendHz } = this;
    const { mode, clock } = receiver.scanner;
    const { partner: call = '', locator = '', sentDb } = exchange;
    const intoSeconds = sent ? receiver.seconds() - clock.reportedEdge(sent.slot) : -1;
    const sending = intoSeconds >= 0 && intoSeconds < NOMINAL_START_SECONDS + mode.symbols * mode.symbolSeconds;
    return { channel, call, locator, report: reportOf(sentDb), text: sent?.text ?? '', sendHz, sending };
  }

  /** Reads the partner's slot before it has ended, and decides ours. */
  *prepare(): Generator<void> {
    const { receiver, slot, partnerHz } = this;
    const settings = receiver.settings();
    const depth = receiver.depth();
    // The partner's own frequency is cheap to search in depth. A new caller, or a partner who has moved, may be anywhere.
    const near = partnerHz && { lowHz: partnerHz - PARTNER_REACH_HZ, highHz: partnerHz + PARTNER_REACH_HZ, depth };
    const looks = [...(near ? [near] : []), { depth: depth === 'deep' ? ('normal' as const) : depth }];
    for (const look of this.sent || partnerHz ? looks : []) {
      if (this.heardSlot >= slot - 1 || receiver.scanner.slot >= slot) break;
      this.takeAll(yield* receiver.scanner.preview(slot - 1, this.channel, { ...settings, ...look }));
    }
    this.slot += 2;
    this.decide(slot);
  }

  /** Takes what the full decoding of a slot gave, which may hold what the early look has missed. */
  hear(decodes: readonly Decode[]): void {
    const { receiver, exchange, heardSlot: before } = this;
    if (this.sequence.ended) return;
    this.takeAll(decodes);
    const slot = this.slot - 2;
    const leftSeconds = receiver.scanner.clock.reportedEdge(slot) + this.lateSeconds - receiver.seconds();
    const isSent = this.sent?.slot === slot && this.sent.text === exchange.text;
    if (this.heardSlot > before && this.heardSlot === slot - 1 && !isSent && leftSeconds > KEYING_SECONDS)
      this.decide(slot);
    // A partner who has missed RR73 asks again, and that may be lost too.
    const lastSlot = (this.sent?.slot ?? Infinity) + (exchange.step === 'roger' ? 3 : 1);
    if (!this.hasMessage && receiver.scanner.slot > lastSlot) this.finish();
  }

  /** The receiver has left the band or the mode, or the operator has said stop. */
  end(reason: string): void {
    this.sequence.end(reason);
  }

  retuned(frequencyHz: number, channel: number): void {
    if (channel === this.channel && frequencyHz !== this.dialHz) this.end('the dial was moved');
  }

  private get lateSeconds(): number {
    const { symbols, symbolSeconds } = this.receiver.scanner.mode;
    return NOMINAL_START_SECONDS + MAX_DROPPED_SHARE * symbols * symbolSeconds;
  }

  private get hasMessage(): boolean {
    return this.calls < this.receiver.settings().calls && (this.asked || !this.exchange.complete);
  }

  private msOf(slot: number): number {
    const { clock } = this.receiver.scanner;
    return Math.round(1000 * (clock.epochSeconds + clock.reportedEdge(slot)));
  }

  private isRecent(timeMs: number): boolean {
    const { receiver } = this;
    return receiver.scanner.clock.epochSeconds + receiver.seconds() - timeMs / 1000 < 60 * MAX_AGE_MINUTES;
  }

  private messagesFrom(call: string): TimedDecode[] {
    const { receiver, sequence } = this;
    if (call === sequence.ownCall) throw new UsageError(`${call} is your own call sign`);
    const heard = receiver
      .decodes()
      .filter((one) => senderOf(one) === call && one.dialHz === receiver.dialsHz[one.channel])
      .filter(({ slotMs, doubtful }) => this.isRecent(slotMs) && !doubtful);
    if (heard.length === 0) throw new UsageError(`${call} has not been heard here in ${MAX_AGE_MINUTES} minutes`);
    if (heard[0].mirrored) throw new UsageError(`${call} is mirrored: set the radio to upper sideband first`);
    return heard;
  }

  /** Of several stations that answer a CQ, the strongest is taken. */
  private takeAll(decodes: readonly Decode[]): void {
    const { exchange } = this;
    const usable = decodes.filter(
      ({ dialHz, slot, doubtful, mirrored }) =>
        dialHz === this.dialHz && slot > this.heardSlot && (this.slot - slot) % 2 !== 0 && !doubtful && !mirrored,
    );
    const isCaller = (one: Decode): boolean => !!this.sent && !['roger', 'farewell'].includes(stepOf(one));
    const [forUs] = usable
      .filter((one) => exchange.isForUs(one) && (exchange.partner || isCaller(one)))
      .sort((a, b) => b.snrDb - a.snrDb);
    const other = usable.find((one) => exchange.partner && senderOf(one) === exchange.partner);
    if (forUs) this.take(forUs);
    else if (other?.to && exchange.step === 'call' && ['call', 'report', 'roger-report'].includes(stepOf(other)))
      this.end(`${exchange.partner} is working ${other.to}`);
  }

  private take(decode: Decode): void {
    const { exchange } = this;
    const wasComplete = exchange.complete;
    this.heardSlot = decode.slot;
    this.partnerHz = decode.audioHz;
    const news = exchange.isForUs(decode) && exchange.hear(decode);
    if (!news) return;
    // A contact begins with the call that was answered.
    this.startMs ??= this.msOf(this.sent && this.sequence.call ? this.sent.slot : decode.slot);
    this.asked = true;
    if (news === 'moved') this.calls = 0;
    if (exchange.complete && !wasComplete) this.offer();
    if (exchange.step === 'done') this.finish();
  }

  private decide(slot: number): void {
    const { sequence, exchange, dialHz, lateSeconds } = this;
    if (sequence.ended || !this.hasMessage) return;
    const { text } = exchange;
    this.sendHz ??= this.chooseFrequency(slot);
    this.sent = { slot, text };
    this.calls++;
    this.asked = false;
    sequence.send({ text, settings: { sendHz: this.sendHz }, startMs: this.msOf(slot), lateSeconds, dialHz });
    const count = this.calls > 1 ? `, ${this.calls} of ${this.receiver.settings().calls} times` : '';
    sequence.show(`${text} at ${this.sendHz} Hz${count}`, exchange.partner);
  }

  private chooseFrequency(slot: number): number {
    const { receiver, channel, dialHz } = this;
    const { scanner } = receiver;
    const { sendHz, findClear } = receiver.settings();
    if (!findClear) return sendHz;
    const audio = new Float32Array(scanner.mode.slotSeconds * RATE_HZ);
    scanner.tapes[channel].read(audio, Math.round(RATE_HZ * scanner.clock.edge(slot - 2)), Infinity);
    const taken = receiver
      .decodes()
      .filter((one) => one.dialHz === dialHz && senderOf(one) !== this.exchange.ownCall)
      .filter((one) => (slot - one.slot) % 2 === 0 && slot - one.slot <= TAKEN_SLOTS)
      .map(({ audioHz }) => audioHz);
    return clearFrequency(scanner.mode, audio, taken, sendHz);
  }

  private offer(comment?: string): void {
    const { exchange, dialHz, sendHz = this.receiver.settings().sendHz, startMs = 0 } = this;
    this.sequence.offer({
      ...adifModeOf(this.receiver.scanner.mode),
      call: exchange.partner ?? '',
      locator: exchange.locator,
      reportSent: reportOf(exchange.sentDb),
      reportReceived: reportOf(exchange.receivedDb),
      frequencyHz: dialHz + sendHz,
      startMs,
      endMs: this.msOf(this.heardSlot + 1),
      comment,
    });
  }

  private finish(): void {
    const { partner, complete, step } = this.exchange;
    // The partner may have all that it needs, and have logged us.
    if (step === 'roger-report') this.offer('No confirmation was heard');
    if (complete) this.end(`the contact with ${partner} is complete`);
    else this.end(`${partner ?? 'nobody'} has ${partner ? 'not ' : ''}answered ${this.calls} calls`);
  }
}

const reportOf = (db: number | undefined): string => (db === undefined ? '' : signed(db));
