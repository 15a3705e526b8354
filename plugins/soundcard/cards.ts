/** The sound cards that PortAudio finds, and choosing one by name. */
import { accessSync, constants, existsSync, readdirSync } from 'node:fs';
import { UsageError } from 'skywave/sdk';
import { portAudio } from './portaudio.ts';

export interface Card {
  id: number;
  name: string;
  maxInputChannels: number;
  maxOutputChannels: number;
  defaultSampleRate: number;
  hostAPIName: string;
}

export type Direction = 'Input' | 'Output';

const SOUND_DEVICES = '/dev/snd';

function isLockedOut(): boolean {
  try {
    const devices = existsSync(SOUND_DEVICES)
      ? readdirSync(SOUND_DEVICES).filter((name) => name.startsWith('pcm'))
      : [];
    for (const name of devices) accessSync(`${SOUND_DEVICES}/${name}`, constants.W_OK);
    return false;
  } catch {
    return true;
  }
}

export function listCards(): Card[] {
  const { calls, check, decode } = portAudio();
  const cards = Array.from({ length: check(calls.GetDeviceCount()) }, (_, id) => {
    const card = decode<Omit<Card, 'id' | 'hostAPIName'> & { hostApi: number }>(
      calls.GetDeviceInfo(id),
      'PaDeviceInfo',
    );
    return {
      ...card,
      id,
      hostAPIName: decode<{ name: string }>(calls.GetHostApiInfo(card.hostApi), 'PaHostApiInfo').name,
    };
  });
  if (cards.length === 0 && isLockedOut()) {
    throw new Error('permission denied. Run this, and log in again: sudo usermod -aG audio $USER');
  }
  return cards;
}

/** ALSA ends a name with the card's number, which may be another when it is plugged in again. */
const lasting = (name: string): string => name.replace(/ \(hw:\d+,/, ' (').toLowerCase();

/** Finds a card by its name, any part of that, or its number; with none of these, the system's default. */
export function findCard(address: string, direction: Direction): Card {
  const cards = listCards().filter((card) => card[`max${direction}Channels`] > 0);
  const wanted = address.trim().toLowerCase();
  const sort = direction.toLowerCase();
  if (cards.length === 0) throw new Error(`this machine has no sound ${sort} that is free`);
  if (!wanted) {
    const defaultId = portAudio().calls[`GetDefault${direction}Device`]();
    return cards.find(({ id }) => id === defaultId) ?? cards[0];
  }
  const exact =
    cards.find(({ id, name }) => name.toLowerCase() === wanted || `${id}` === wanted) ??
    cards.find(({ name }) => lasting(name) === lasting(wanted));
  const near = exact ? [exact] : cards.filter(({ name }) => name.toLowerCase().includes(wanted));
  const names = (list: Card[]): string => list.map(({ name }) => JSON.stringify(name)).join(', ');
  if (near.length === 0) throw new Error(`there is no such ${sort}, or it is in use; there are: ${names(cards)}`);
  // Windows lists each card once for each of its sound systems.
  const rivals = near.filter(({ hostAPIName }) => hostAPIName === near[0].hostAPIName);
  if (rivals.length > 1) throw new UsageError(`that could be any of ${names(rivals)}`);
  return near[0];
}
