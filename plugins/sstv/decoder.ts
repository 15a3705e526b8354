import { BlockBuffer, type Decoder, GapCounter, type KeptSignal, median, toDb } from 'skywave/sdk';
import { type Baseband, FRAME, RATE_HZ, SAMPLES_PER_MS } from './baseband.ts';
import type { Settings, SstvContext } from './declarations.ts';
import { develop } from './develop.ts';
import { clockPpm, Display } from './display.ts';
import type { FskSignal } from './fsk-id.ts';
import type { Mode } from './layout.ts';
import { MIN_LINES, Reception, type Start } from './reception.ts';
import { SidebandCheck } from './sideband.ts';
import { Sound } from './sound.ts';
import { allowedLayouts, StartDetector, type StartListener } from './start-detector.ts';

/** How far back a picture is followed once its rhythm is known. */
const HISTORY = 40 * RATE_HZ;
/** With no sync for this long, a picture has ended. */
const PATIENCE = 20 * RATE_HZ;
/** Stations double on a busy frequency, and one that is heard in another's fade must not end that one's picture. */
const MAX_AT_ONCE = 3;
/** The kept sound begins this long before the picture, and so holds its header. */
const KEPT_LEAD = { usual: 1.5 * RATE_HZ, avt: 9 * RATE_HZ };
/** A retune further than this is to another station. */
const SAME_STATION_HZ = 500;
const ADJUSTABLE = ['mode', 'slantPpm', 'shiftPixels', 'range', 'denoise', 'repair'];

/** Decides when pictures begin and end, and reports them. */
export class SstvDecoder implements Decoder<Settings>, StartListener {
  private settings: Settings;
  private readonly sound = new Sound();
  private readonly sideband = new SidebandCheck(this.sound);
  private readonly blockBuffer = new BlockBuffer(FRAME, (frame) => this.take(frame));
  private readonly gaps = new GapCounter();
  private starts: StartDetector;
  private readonly display: Display;
  private receptions: Reception[] = [];
  private last: { mode: Mode; end: number } | undefined;
  private retunedAt = 0;
  /** What follows this sample is only padding. */
  private streamEnd = Infinity;
  private dialHz: number;

  constructor(private readonly context: SstvContext) {
    this.settings = context.settings;
    this.starts = new StartDetector(this.baseband, this, context.settings);
    this.display = new Display(context.panel);
    [this.dialHz] = context.frequenciesHz;
    context.panel.startNow.onPress(() => this.startNow());
    context.panel.save.onPress(() => this.finishAll(this.baseband.end));
    if (context.settings.start === 'now') this.startNow();
  }

  private get baseband(): Baseband {
    return this.sound.baseband;
  }

  get locked(): boolean {
    return this.receptions.some(({ locked }) => locked);
  }

  get freeFrom(): number {
    return Math.max(this.retunedAt, this.last?.end ?? 0, ...this.receptions.map(({ sureEnd }) => sureEnd));
  }

  process(block: Float32Array): void {
    this.blockBuffer.push(block);
  }

  /** Silence stands in for what was lost, so that the lines after it keep their place. */
  gap(lostSamples: number): void {
    const filled = Math.min(lostSamples, PATIENCE + 2 * RATE_HZ);
    this.gaps.add(this.sound.heard.end + this.blockBuffer.partial.length, filled);
    this.blockBuffer.push(new Float32Array(filled));
  }

  retuned(frequencyHz: number): void {
    const movedHz = frequencyHz - this.dialHz;
    const { modulation } = this.settings;
    this.dialHz = frequencyHz;
    if (modulation === 'fm') return;
    const falls = (modulation === 'usb') === (this.sound.mirrorHz === undefined);
    for (const reception of this.receptions) reception.offsetHz += falls ? -movedHz : movedHz;
    if (Math.abs(movedHz) <= SAME_STATION_HZ) return;
    this.retunedAt = this.baseband.end;
    this.finishAll(this.retunedAt);
    if (this.sound.mirrorHz !== undefined) this.turn(undefined);
  }

  configure(settings: Settings): void {
    const before = this.settings;
    this.starts.configure(settings);
    this.settings = settings;
    const forced = settings.mode !== before.mode && settings.mode !== 'auto';
    if (forced) this.finishAll(this.baseband.end, ({ mode }) => mode.id !== settings.mode);
    if (settings.start === 'now' && (forced || before.start !== 'now')) this.startNow();
  }

  stop(): void {
    const { sound } = this;
    this.streamEnd = sound.heard.end + this.blockBuffer.partial.length;
    sound.heard.push(this.blockBuffer.partial);
    this.checkSideband();
    this.catchUp();
    // The filters and a call sign's reader look a little ahead.
    sound.heard.push(new Float32Array(RATE_HZ / 2 + FRAME));
    while (sound.advance());
    this.starts.advance();
    this.finishAll(this.streamEnd);
  }

  begin(start: Start): void {
    const same = start.by === 'rhythm' ? this.receptions.find((one) => one.goesOnAs(start)) : undefined;
    if (same) {
      same.offsetHz = start.offsetHz;
      return;
    }
    // A header that was misread, or that a variant's timing belied, still tells where the top is.
    const fromTop = this.receptions.some(
      (one) =>
        one.start.by === 'header' && one.sureLines === 0 && Math.abs(start.anchor - one.start.anchor) < 0.3 * RATE_HZ,
    );
    const reception = new Reception(this.baseband, fromTop ? { ...start, by: 'header' } : start);
    // A start by hand gives way, unless it has found an earlier picture.
    const foundEarlier = ({ clock }: Reception): boolean => clock.sightings[MIN_LINES]?.time < reception.firstSample;
    this.receptions = this.receptions.filter((one) => one.start.by !== 'user' || foundEarlier(one));
    this.finishAll(reception.firstSample, (one) => start.by === 'user' || one.wouldMistake(start.mode));
    if (this.receptions.length === MAX_AT_ONCE) {
      this.finish(this.receptions.toSorted((a, b) => a.sureEnd - b.sureEnd)[0], this.baseband.end);
    }
    this.receptions.push(reception);
    if (start.by === 'rhythm') this.sideband.dueAt = 0;
  }

  identified({ callSign, contest, start }: Extract<FskSignal, { callSign: string }>): void {
    const justBefore = (end: number): boolean => Math.abs(start - end) < 3 * RATE_HZ;
    this.finishAll(start, ({ sureEnd, locked }) => !locked && justBefore(sureEnd));
    const sending = this.receptions.find(({ sureEnd }) => justBefore(sureEnd));
    const mode = (this.last && justBefore(this.last.end) ? this.last : sending)?.mode.name;
    const sample = this.gaps.sampleAt(start);
    const { emit, clock } = this.context;
    emit.message(contest ? `${callSign} ${contest}` : callSign, { station: callSign, mode, contest }, { sample });
    const time = new Date(clock.utcMsAt(sample) ?? 1000 * clock.secondsAt(sample)).toISOString().slice(11, 19);
    this.display.station(callSign, mode ?? '', time);
  }

  private startNow(): void {
    const mode = this.settings.mode === 'auto' && this.last ? this.last.mode : allowedLayouts(this.settings)[0];
    this.begin({ mode, anchor: this.baseband.end + mode.anchorMs * SAMPLES_PER_MS, offsetHz: 0, by: 'user' });
  }

  private take(frame: Float32Array): void {
    const { heard } = this.sound;
    heard.push(frame);
    this.catchUp();
    heard.forget(heard.end - HISTORY);
    const needed = this.receptions.map(({ firstSample }) => firstSample - KEPT_LEAD.avt);
    this.baseband.forget(Math.min(this.baseband.end - HISTORY, ...needed));
  }

  private catchUp(): void {
    while (this.sound.advance()) {
      this.starts.advance();
      // Before any line is shown, as a rhythm may be that of a white stripe in the other sideband.
      if (this.sound.heard.end >= this.sideband.dueAt) this.checkSideband();
      for (const reception of this.receptions) this.follow(reception);
    }
  }

  private checkSideband(): void {
    const turn = this.sideband.check(this.receptions, Math.max(this.retunedAt, this.last?.end ?? 0), this.settings);
    if (!turn) return;
    this.finishAll(turn.at, (one) => turn.genuine.includes(one));
    this.turn(turn.mirrorHz);
  }

  /** Changes sideband: drops what is being received, and decodes again the sound since the last finished picture. */
  private turn(mirrorHz: number | undefined): void {
    for (const reception of this.receptions.splice(0)) this.display.ended(reception);
    this.sound.turn(mirrorHz, this.freeFrom);
    this.starts = new StartDetector(this.baseband, this, this.settings);
    this.context.panel.mirrored.set(mirrorHz !== undefined);
  }

  private follow(reception: Reception): void {
    while (reception.takeLine(this.receptions.some((other) => other !== reception && other.locked))) {
      if (reception.becameSure) this.report(reception, reception.firstSample, { state: 'receiving' });
      this.display.line(reception);
      const givenUp = !this.isForced(reception) && reception.lostSamples > PATIENCE;
      if (givenUp || !reception.hasRoom(this.starts.layouts)) {
        this.finish(reception, reception.endOf(reception.lines.length - 1));
        return;
      }
    }
  }

  /** Such a picture is kept though no sync is ever found: the user has said what it is. */
  private isForced({ start }: Reception): boolean {
    return start.by === 'user' || (this.settings.start === 'now' && this.settings.mode !== 'auto');
  }

  private finishAll(end: number, which: (reception: Reception) => boolean = () => true): void {
    for (const reception of this.receptions.filter(which)) this.finish(reception, end);
  }

  /** Ends a picture with the signal before the sample `end`. */
  private finish(reception: Reception, end: number): void {
    const { context, baseband } = this;
    this.receptions = this.receptions.filter((other) => other !== reception);
    while (reception.hasRoom(this.starts.layouts) && reception.takeLine(this.locked, end));
    this.display.ended(reception);
    const heard = reception.linesBefore(end);
    const count = reception.linesWorthKeeping(heard) || (this.isForced(reception) ? heard : 0);
    if (count < MIN_LINES) return;

    const { mode, start, firstSample, lines } = reception;
    const cutShort = count >= heard - 1 && count < mode.lines && end >= baseband.end - RATE_HZ;
    const picture = develop(reception, count, start.by !== 'header' && !cutShort, this.settings);
    const last = reception.endOf(count - 1);
    if (last > (this.last?.end ?? 0)) this.last = { mode, end: last };
    const snrDb = toDb(median(lines.slice(0, count).map(({ snr }) => snr)));
    if (!this.locked) context.panel.picture.set(picture);
    const origin = { sample: this.gaps.sampleAt(firstSample), snrDb };
    context.emit.picture(picture, mode.name, origin, this.keptSignal(reception, last));
    const measured = mode.syncMs > 0 && { clockPpm: Math.round(clockPpm(reception)) };
    this.report(reception, last, { state: 'done', lines: count, ...measured });
  }

  private keptSignal(
    { mode, firstSample, start }: Reception,
    end: number,
  ): KeptSignal<() => Iterable<Float32Array>> | undefined {
    const { keepSignal, slantPpm, shiftPixels, range, denoise, repair } = this.settings;
    if (!keepSignal) return undefined;
    const { audio } = this.baseband;
    const lead = start.by !== 'header' ? 0 : mode.syncMs > 0 ? KEPT_LEAD.usual : KEPT_LEAD.avt;
    return {
      kind: 'audio',
      rateHz: RATE_HZ,
      samples: () =>
        audio.pieces(
          Math.max(audio.start, firstSample - lead),
          Math.min(audio.end, this.streamEnd, Math.round(end) + 2 * RATE_HZ),
        ),
      settings: { mode: mode.id, start: 'now', slantPpm, shiftPixels, range, denoise, repair },
      adjustable: ADJUSTABLE,
    };
  }

  private report(
    { mode, start, offsetHz }: Reception,
    position: number,
    fields: Record<string, string | number>,
  ): void {
    const mirrored = this.sound.mirrorHz !== undefined && { mirrored: true };
    this.context.emit.status(
      { ...fields, mode: mode.name, startedBy: start.by, offsetHz: Math.round(offsetHz), ...mirrored },
      { sample: this.gaps.sampleAt(position) },
    );
  }
}
