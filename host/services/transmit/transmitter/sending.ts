import { setTimeout as sleep } from 'node:timers/promises';
import { clamp } from '../../../../sdk/dsp/math.ts';
import { causeOf } from '../../../common/errors.ts';
import { formatDuration } from '../../../common/text.ts';
import type { Outcome, QueueItem, TransmitSettings } from '../../../common/view/transmit.ts';
import type { Output } from '../outputs/output.ts';
import type { Keyer } from '../ptt/keyer.ts';
import { openPart, type PartReader } from './parts.ts';
import { limitSecondsOf, type Plan } from './plan.ts';

const PIECE_SECONDS = { paced: 0.1, fast: 1 };
/** How far the output is fed ahead of the clock: enough for a busy host, and less where the operator is waiting. */
const LEAD_SECONDS = { whole: 1, open: 0.4 };
const POLL_MS = 5;
/** A slot that has just begun is still taken, since its signal starts with a pause. */
const LATE_MS = 300;
/** The keyer's own limit comes this much after ours, for a host that hangs. */
const GRACE_MS = 1000;
const LEVEL_GLIDE_SECONDS = 0.01;
/** After an abort, PTT is held no longer than this for the sound to fade. */
const MAX_FADING_MS = 700;
const ABORTED = new Error('aborted');
export const TOO_LATE = 'it was too late for its slot';

export interface SendingOwner {
  /** The settings are read during the transmission, so the level can be set by ear. */
  readonly settings: TransmitSettings;
  openOutput(plan: Plan, onLost: (error: Error) => void): Promise<Output>;
  note(text: string): void;
  /** The radio may still be keyed. */
  stuck(error: unknown): void;
}

/** One transmission, from the opening of its output to the release of PTT. */
export class Sending {
  status: QueueItem['status'] = 'waiting';
  keyed = false;
  private writtenSeconds = 0;
  /** When the first sample was due, if the transmission keeps to the clock. */
  private startMs: number | undefined;
  private gain: number | undefined;
  private cutSeconds: number | undefined;
  /** What the last sound came from, and where it went. */
  private playing: { reader: PartReader; output: Output } | undefined;
  private readonly ending = new AbortController();
  private readonly ended = new Promise<never>((_, reject) => {
    this.ending.signal.addEventListener('abort', () => reject(this.ending.signal.reason));
  });

  constructor(
    readonly plan: Plan,
    private readonly owner: SendingOwner,
  ) {
    this.ended.catch(() => {});
  }

  get sentSeconds(): number {
    const clockSeconds = this.startMs === undefined ? Infinity : (performance.now() - this.startMs) / 1000;
    return this.cutSeconds ?? Math.min(this.writtenSeconds, clockSeconds);
  }

  /** Ends the transmission. With no error, the operator has stopped it. */
  readonly abort = (error: Error = ABORTED): void => this.ending.abort(error);

  /** The promise never rejects, and the radio has been released when it resolves. `keyer` is for the sound card alone. */
  async run(keyer: Keyer | undefined): Promise<Pick<Outcome, 'result' | 'detail' | 'recording'>> {
    const { plan, owner } = this;
    const { settings } = owner;
    const onAir = settings.output === 'card';
    const limitSeconds = limitSecondsOf(settings);
    const overTime = new Error(`the time limit of ${formatDuration(limitSeconds)} has ended it`);
    this.status = 'starting';
    const opening = owner.openOutput(plan, this.abort);
    let readers: PartReader[] = [];
    let limit: NodeJS.Timeout | undefined;
    let failure: unknown;
    try {
      const output = await this.unlessEnded(opening);
      const rateHz = output.rateHz * (1 + settings.clockPpm / 1e6);
      readers = plan.parts.map((part) => openPart(part, rateHz, { fail: this.abort, note: owner.note }));
      while (!readers.every(({ ready }) => ready)) await this.pause(POLL_MS);
      const keyDelayMs = onAir && keyer ? settings.keyDelayMs : 0;
      if (settings.output !== 'file') await this.awaitSlot(keyDelayMs);

      this.ending.signal.throwIfAborted();
      this.status = 'sending';
      this.keyed = onAir;
      limit = setTimeout(this.abort, 1000 * limitSeconds, overTime);
      if (this.keyed && keyer) await this.unlessEnded(keyer.key(1000 * limitSeconds + GRACE_MS));
      await this.pause(keyDelayMs);
      if (output.realTime || plan.seconds === Infinity) this.startMs = performance.now();
      for (const [at, reader] of readers.entries()) {
        // The lead-in is whole, however late it comes.
        if (at === 1 && plan.due && output.realTime) await this.catchUp(reader, plan.due.startMs, rateHz);
        await this.play(reader, output);
      }
      const played = this.keepUp(onAir ? -settings.tailMs / 1000 : 0);
      await this.unlessEnded(Promise.all([played, output.drain()]));
    } catch (error) {
      failure = this.ending.signal.aborted ? this.ending.signal.reason : error;
    }
    this.cutSeconds = this.sentSeconds;
    if (failure === ABORTED) await this.fade();
    clearTimeout(limit);
    this.abort();
    for (const reader of readers) reader.close();
    plan.typed?.close();
    const released = this.keyed ? keyer?.release().catch(owner.stuck) : undefined;
    const recording = await opening
      .then((output) => output.close())
      .catch((error) => {
        failure ??= error;
      });
    await released;
    this.keyed = false;
    const result = failure === undefined ? 'sent' : failure === ABORTED ? 'aborted' : 'failed';
    return { result, detail: result === 'failed' ? causeOf(failure) : '', recording: recording ?? null };
  }

  private async fade(): Promise<void> {
    if (!this.playing) return;
    const { reader, output } = this.playing;
    const next = reader.read(Math.round(output.rateHz * PIECE_SECONDS.paced)) ?? new Float32Array(0);
    const fading = output.fade(this.levelled(next, output.rateHz)).catch(() => {});
    await Promise.race([fading, sleep(MAX_FADING_MS, undefined, { ref: false })]);
  }

  private unlessEnded<Result>(work: Promise<Result>): Promise<Result> {
    return Promise.race([this.ended, work]);
  }

  private async pause(ms: number): Promise<void> {
    this.ending.signal.throwIfAborted();
    if (ms > 0) await sleep(ms, undefined, { signal: this.ending.signal });
  }

  /** Waits until what has been written is no further ahead of the clock than this. */
  private keepUp(leadSeconds: number): Promise<void> {
    const { startMs = -Infinity } = this;
    return this.pause(startMs + 1000 * (this.writtenSeconds - leadSeconds) - performance.now());
  }

  private async awaitSlot(keyDelayMs: number): Promise<void> {
    const { signal, leadInSeconds, due } = this.plan;
    const earliestMs = Date.now() + keyDelayMs + 1000 * leadInSeconds;
    const slotMs = 1000 * (signal?.slotSeconds ?? 0);
    if (!due && !slotMs) return;
    const startMs = due?.startMs ?? slotMs * Math.ceil((earliestMs - LATE_MS) / slotMs);
    if (due && earliestMs > startMs + 1000 * due.lateSeconds) throw new Error(TOO_LATE);
    this.status = 'slot';
    await this.pause(startMs - earliestMs);
  }

  /** Leaves out what should have been sent by now, so that the rest is on time. */
  private async catchUp(reader: PartReader, dueMs: number, rateHz: number): Promise<void> {
    const aheadMs = 1000 * (this.writtenSeconds - this.sentSeconds);
    for (let left = Math.round((rateHz * (Date.now() + aheadMs - dueMs)) / 1000); left > 0; ) {
      const sound = reader.read(left);
      if (!sound) return;
      if (sound.length === 0) await this.pause(POLL_MS);
      left -= sound.length;
      // The level glides up from here, so the signal begins with no click.
      this.gain = 0;
    }
  }

  private async play(reader: PartReader, output: Output): Promise<void> {
    const { rateHz } = output;
    const piece = Math.round(rateHz * PIECE_SECONDS[this.startMs === undefined ? 'fast' : 'paced']);
    const leadSeconds = LEAD_SECONDS[this.plan.seconds === Infinity ? 'open' : 'whole'];
    for (let sound = reader.read(piece); sound; sound = reader.read(piece)) {
      if (sound.length === 0) await this.pause(POLL_MS);
      else {
        // After a gap, the rest is played that much later, and PTT must be held for it.
        if (this.startMs !== undefined)
          this.startMs = Math.max(this.startMs, performance.now() - 1000 * this.writtenSeconds);
        this.playing = { reader, output };
        await output.write(this.levelled(sound, rateHz));
        this.writtenSeconds += sound.length / rateHz;
        await this.keepUp(leadSeconds);
      }
    }
  }

  private levelled(sound: Float32Array, rateHz: number): Float32Array {
    const wanted = 10 ** (this.owner.settings.levelDb / 20);
    let gain = this.gain ?? wanted;
    for (let n = 0; n < sound.length; n++) {
      gain += (wanted - gain) / (LEVEL_GLIDE_SECONDS * rateHz);
      sound[n] = clamp(gain * sound[n], -1, 1);
    }
    this.gain = gain;
    return sound;
  }
}
