import { type Iq, joinBlocks, median } from 'skywave/sdk';
import type { Cut } from './channel.ts';
import { energyOf } from './edges.ts';
import { GOOD_MISFIT, learnRoom, type Room, refineRoom } from './room.ts';
import { FIRST_STEP, SLICE_STEPS, turn } from './slice.ts';
import { FRAME_STEPS, STEP_HZ } from './spectra.ts';

/** A room is learnt from the last eight seconds. */
const KEPT_FRAMES = 50;
/** The inverse filter reaches this far back, and this far ahead. */
const PAST_FRAMES = 6;
const FUTURE_FRAMES = 2;
/** A frame is loud if a step in it is this far over the noise: under that, the echo is lost in the noise. */
const LOUD_SNR = 60;
/** The same against the channel's own measure of the noise, which takes in the echo. */
const LOUD_OVER_ECHO = 10;
/** With less than this share of the power around it, a tone is splatter, or an artefact of compression. */
const MIN_POWER_SHARE = 0.03;
/** The quietest half frame of many is about this far under the noise's mean. */
const QUIETEST_BIAS = 1.5;
const TAIL_SNR = 4;
/** A tail is a run of steps between these shares of the frame's peak, longer than any edge is. */
const [MIN_TAIL_SHARE, MAX_TAIL_SHARE] = [0.004, 0.35];
const TAIL_STEPS = 4;
/** With this share of the loud frames' steps in tails, there may be an echo. */
const ECHOING = 0.015;
/** An echo is believed after this many loud frames, and is waited for at the start of an over for this many. */
const MIN_LOUD_FRAMES = 8;
const FIRST_FRAMES = 12;
/** Counts of loud frames: to the first try at the room, to the next if that fails, and between updates if not. */
const LEARNING_FRAMES = 24;
const RETRY_FRAMES = 8;
const REFINE_FRAMES = 20;
/** Nothing is held back for more tries than this. */
const HELD_TRIES = 3;
const MAX_RETRY_FRAMES = 200;
/** This many frames with none loud end an over. */
const PAUSE_FRAMES = 10;
/** Fading too is fitted by a little echo, so a room must have more of it the worse it fits. */
const ECHO_SHARE_PER_MISFIT = 0.25;
const USABLE_MISFIT = 0.25;
const MIN_ECHO_SHARE = 0.01;
/** What the inverse leaves of the echo, as a share of the marks' power. */
const LEFT_OVER = 0.05;

interface Kept {
  cut: Cut;
  /** The frame's own steps, as if no oscillator had moved them, so that retuning does not change the room. */
  steps: Iq;
  /** The mean power of its quieter half. */
  quietest: number;
  /** The share of its steps in tails, if it is loud. */
  tails: number | undefined;
}

const powerAt = (steps: Iq, n: number): number => steps[2 * n] ** 2 + steps[2 * n + 1] ** 2;

function tailsIn({ steps, density, noiseHz, surroundings }: Cut, noise: number): number | undefined {
  let peak = 0;
  for (let n = FIRST_STEP / 2; n < FIRST_STEP + FRAME_STEPS; n++) peak = Math.max(peak, powerAt(steps, n));
  if (peak < LOUD_SNR * noise || peak < LOUD_OVER_ECHO * density * noiseHz) return undefined;
  if (peak < MIN_POWER_SHARE * Math.max(...surroundings)) return undefined;
  const least = Math.max(TAIL_SNR * noise, MIN_TAIL_SHARE * peak);
  let [run, count] = [0, 0];
  for (let n = FIRST_STEP - TAIL_STEPS; n < FIRST_STEP + FRAME_STEPS; n++) {
    run = powerAt(steps, n) > least && powerAt(steps, n) < MAX_TAIL_SHARE * peak ? run + 1 : 0;
    if (run > TAIL_STEPS) count++;
  }
  return count / FRAME_STEPS;
}

/**
 * Takes a room's echo out of one station's frames. A loud over that seems to have one is held back for the few seconds
 * that it takes to learn the room, so that its first character is read as well as the rest.
 */
export class Dereverberator {
  private room: Room | undefined;
  private readonly kept: Kept[] = [];
  /** How many of the latest frames have not been passed on. */
  private held = 0;
  private loudFrames = 0;
  private quietFrames = 0;
  /** The count of loud frames at which the room is tried next, and the tries in a row that did not find it. */
  private dueAt = LEARNING_FRAMES;
  private failures = 0;

  constructor(private readonly onCut: (cut: Cut) => void) {}

  push(cut: Cut): void {
    const steps = cut.steps.slice(2 * FIRST_STEP, 2 * (FIRST_STEP + FRAME_STEPS));
    turn(steps, cut.turns, cut.offsetHz / STEP_HZ);
    const halves = [steps.subarray(0, FRAME_STEPS), steps.subarray(FRAME_STEPS)];
    const quietest = Math.min(...halves.map(energyOf)) / (FRAME_STEPS / 2);
    const tails = tailsIn(cut, this.noiseIn(cut));
    if (this.kept.push({ cut, steps, quietest, tails }) > KEPT_FRAMES) this.kept.shift();
    this.held++;
    this.quietFrames = tails === undefined ? this.quietFrames + 1 : 0;
    if (tails !== undefined && ++this.loudFrames >= this.dueAt) this.learn();
    else if (this.quietFrames === PAUSE_FRAMES) this.endOver();
    if (this.held === KEPT_FRAMES || !this.isLearning) this.release(this.room ? FUTURE_FRAMES : 0);
  }

  finish(): void {
    this.endOver();
    this.release(0);
  }

  /** Whether a room is known, or may soon be. */
  get hearsRoom(): boolean {
    return !!this.room || (this.isLearning && this.echoes);
  }

  /** An echo outlasts all but the longest gaps, so only those show the power of the noise. */
  private noiseIn({ density, noiseHz }: Cut): number {
    return this.kept.reduce((least, { quietest }) => Math.min(least, QUIETEST_BIAS * quietest), density * noiseHz);
  }

  private get isLearning(): boolean {
    if (this.loudFrames === 0 || this.failures >= HELD_TRIES || this.quietFrames >= PAUSE_FRAMES) return false;
    if (this.room && this.failures === 0) return false;
    return (this.loudFrames < FIRST_FRAMES && this.held < 2 * FIRST_FRAMES) || this.echoes;
  }

  private get echoes(): boolean {
    const loud = this.kept.flatMap(({ tails }) => tails ?? []);
    return loud.length >= MIN_LOUD_FRAMES && loud.reduce((sum, tails) => sum + tails) > ECHOING * loud.length;
  }

  private endOver(): void {
    if (this.held > FUTURE_FRAMES + 1) this.learn();
    if (this.room || this.failures > 0) return;
    this.loudFrames = 0;
    this.dueAt = LEARNING_FRAMES;
  }

  private learn(): void {
    const loud = this.kept.filter(({ tails }) => tails !== undefined);
    // A room that is known serves the next over, until that has lasted long enough to learn from.
    if (this.room && loud.length < LEARNING_FRAMES) return;
    this.dueAt = this.loudFrames + REFINE_FRAMES;
    if (!this.room && !this.echoes) return;
    const heard = joinBlocks(this.kept.map(({ steps }) => steps));
    let room = this.room && refineRoom(heard, this.room);
    if (!room || room.misfit > GOOD_MISFIT) {
      const fresh = learnRoom(heard, median(loud.map(({ cut }) => cut.offsetHz)));
      if (!room || fresh.misfit < room.misfit) room = fresh;
    }
    this.room =
      room.misfit < USABLE_MISFIT && room.echoShare > MIN_ECHO_SHARE + ECHO_SHARE_PER_MISFIT * room.misfit
        ? room
        : undefined;
    this.failures = room.misfit < GOOD_MISFIT ? 0 : this.failures + 1;
    if (this.failures === 0) return;
    const waitFrames = RETRY_FRAMES * 2 ** Math.max(0, this.failures + 1 - HELD_TRIES);
    this.dueAt = this.loudFrames + Math.min(MAX_RETRY_FRAMES, waitFrames);
  }

  private release(leaving: number): void {
    for (; this.held > leaving; this.held--) {
      const at = this.kept.length - this.held;
      this.onCut(this.room ? this.cleaned(at, this.room) : this.kept[at].cut);
    }
  }

  private cleaned(at: number, room: Room): Cut {
    const { cut } = this.kept[at];
    const around = Array.from(
      { length: PAST_FRAMES + 1 + FUTURE_FRAMES },
      (_, index) => this.kept[at - PAST_FRAMES + index]?.steps ?? new Float32Array(2 * FRAME_STEPS),
    );
    const first = PAST_FRAMES * FRAME_STEPS - FIRST_STEP;
    // The marks get the power that the direct sound and all of the echo have together.
    const power = (room.energy * STEP_HZ) / cut.noiseHz;
    const steps = room
      .restore(joinBlocks(around))
      .subarray(2 * first, 2 * (first + SLICE_STEPS))
      .map((value) => value * Math.sqrt(power));
    turn(steps, (cut.offsetHz * FIRST_STEP) / STEP_HZ - cut.turns, -cut.offsetHz / STEP_HZ);
    const surroundings = cut.surroundings.map(
      (all, n) => all - powerAt(cut.steps, FIRST_STEP + n) + powerAt(steps, FIRST_STEP + n),
    );
    const density = this.noiseIn(cut) / cut.noiseHz;
    return { ...cut, steps, surroundings, density, maxDensity: density, faintest: LEFT_OVER * power };
  }
}
