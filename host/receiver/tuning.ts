/** Tuning the dial and the decoders, and what moves with them: a radio's band, and a rig. */

import type { Band } from '../../sdk/detection.ts';
import { modeOf } from '../rig/modes.ts';
import type { Rig } from '../rig/rig.ts';
import { covers, isDemodulated, isOffset, isTunable } from '../station/placement.ts';
import type { Order, Slot } from '../station/slot.ts';
import { heldBands, steer, steerIq } from '../station/steering.ts';
import { middleOf } from '../view/bands.ts';
import { type Listening, MOST_AUDIO_HZ } from '../view/listening.ts';
import { wantedBands } from './opening.ts';
import type { Play } from './play.ts';

/** A low orbit moves 435 MHz by 10 kHz. */
const MOST_DOPPLER_HZ = 25_000;

export const aroundDial = (hz: number): Band => ({ lowHz: hz - MOST_AUDIO_HZ, highHz: hz + MOST_AUDIO_HZ });

async function reveal({ station: { source, slots } }: Play, frequencyHz: number): Promise<void> {
  if (covers(source, frequencyHz) || isOffset(frequencyHz)) return;
  await steerIq(source, [aroundDial(frequencyHz), ...heldBands(source, slots)]);
}

/** Puts the listener where the rig is. With `moving`, a radio beside the rig is retuned to reach that. */
export async function matchRig(play: Play, moving: boolean): Promise<void> {
  const { rig, followsRig } = play;
  if (!rig) return;
  const frequencyHz = rig.dialHz + (followsRig ? (play.options.converterHz ?? 0) : 0);
  if (moving && !followsRig) await reveal(play, frequencyHz);
  if (followsRig || covers(play.station.source, frequencyHz)) {
    play.instruments?.set({ frequencyHz, mode: modeOf(rig.mode).listening });
  }
}

async function setRig(play: Play, rig: Rig, { frequencyHz, mode }: Partial<Listening>): Promise<void> {
  const converterHz = play.followsRig ? (play.options.converterHz ?? 0) : 0;
  // A rig in its data mode stays there.
  const otherMode = mode !== modeOf(rig.mode).listening ? mode?.toUpperCase() : undefined;
  await rig.set({ dialHz: frequencyHz === undefined ? undefined : frequencyHz - converterHz, mode: otherMode });
  await matchRig(play, true);
}

export async function turnDial(play: Play, changes: Partial<Listening>): Promise<void> {
  const { frequencyHz, mode, ...rest } = changes;
  const { rig } = play;
  const onRig = rig && (frequencyHz !== undefined || mode);
  if (onRig) await setRig(play, rig, changes);
  else if (frequencyHz !== undefined) await reveal(play, frequencyHz);
  play.instruments?.listen(onRig ? rest : changes);
}

/** Turns the dial for a satellite tracker. The nearest decoder goes along, or the only one, and so does a recorder. */
export async function track(play: Play, frequencyHz: number): Promise<void> {
  const { station } = play;
  await turnDial(play, { frequencyHz });
  // In audio, the rig has moved the signal itself.
  if (station.source.kind === 'audio') return;
  play.recorder?.follow(frequencyHz, MOST_DOPPLER_HZ);
  const distanceHz = ({ order }: Slot): number => Math.abs(frequencyHz - (order.frequencyHz ?? Infinity));
  const tunable = [...station.slots].filter(
    ({ instance, onStandby }) => !onStandby && isTunable(station.source, instance.plan),
  );
  const [nearest] = tunable.sort((a, b) => distanceHz(a) - distanceHz(b));
  if (nearest && distanceHz(nearest) <= MOST_DOPPLER_HZ) {
    nearest.instance.follow(frequencyHz - (nearest.order.frequencyHz as number));
  } else if (tunable.length === 1) station.tune(nearest, frequencyHz);
}

/** With no frequency, a radio is moved only for a plugin that asks for several, and has none of them. */
export async function steerFor({ station: { source, slots, catalog } }: Play, order: Order): Promise<void> {
  const { input } = catalog.get(order.pluginId).manifest;
  const held = heldBands(source, slots);
  if (order.frequencyHz !== undefined) return steer(source, order.frequencyHz, input, held);
  const wanted = source.tuner ? await wantedBands([order], catalog) : [];
  const lacking = wanted.length > 1 && !wanted.some((band) => covers(source, middleOf(band)));
  if (lacking) await steerIq(source, [...wanted, ...held]);
}

export async function tuneSlot({ station }: Play, slot: Slot, frequencyHz: number): Promise<void> {
  const { source, slots } = station;
  const { input } = slot.instance.plan;
  await steer(source, frequencyHz, input, heldBands(source, slots, slot));
  // The rig's dial is all the tuning that sound has.
  if (!(source.tuner && isDemodulated(source, input))) station.tune(slot, frequencyHz);
}
