/** naudiodon, which may be missing, and the sound cards that it finds. */
import { accessSync, constants, existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Duplex } from 'node:stream';
import { installAdvice, npmAdvice, UsageError } from 'skywave/sdk';

export interface Card {
  id: number;
  name: string;
  maxInputChannels: number;
  maxOutputChannels: number;
  defaultSampleRate: number;
  hostAPIName: string;
}

export type Direction = 'Input' | 'Output';

interface Naudiodon {
  getDevices(): Card[];
  getHostAPIs(): { defaultHostAPI: number; HostAPIs: Record<`default${Direction}`, number>[] };
  AudioIO(options: object): Duplex & { start(): void };
}

const SOUND_DEVICES = '/dev/snd';
const BLOCK_SECONDS = 0.04;
/** Blocks that PortAudio's thread may hold before it has to wait. */
const MAX_QUEUED = { Input: 200, Output: 4 };

function load(): Naudiodon {
  try {
    return createRequire(import.meta.url)('naudiodon');
  } catch (error) {
    if (/libasound/.test(`${error}`)) throw new Error('ALSA is missing: sudo apt-get install libasound2');
    const compiler = installAdvice({
      apt: 'build-essential python3 libasound2',
      brew: 'python',
      windows: 'winget install Microsoft.VisualStudio.2022.BuildTools',
    });
    throw new Error(
      `naudiodon is not built, which takes a compiler: ${compiler} && ${npmAdvice(import.meta.url, 'naudiodon')}`,
    );
  }
}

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
  const cards = load().getDevices();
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
    const { defaultHostAPI, HostAPIs } = load().getHostAPIs();
    return cards.find(({ id }) => id === HostAPIs[defaultHostAPI]?.[`default${direction}`]) ?? cards[0];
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

/** A running stream of 16-bit frames, which every card takes. */
export function openCard(card: Card, direction: Direction, rateHz: number, channels: number): Duplex {
  const framesPerBuffer = Math.round(BLOCK_SECONDS * rateHz);
  const options = {
    deviceId: card.id,
    sampleRate: rateHz,
    channelCount: channels,
    sampleFormat: 16,
    framesPerBuffer,
    highwaterMark: 2 * channels * framesPerBuffer,
    maxQueue: MAX_QUEUED[direction],
    closeOnError: false,
  };
  try {
    const stream = load().AudioIO({ [direction === 'Input' ? 'inOptions' : 'outOptions']: options });
    stream.start();
    return stream;
  } catch (error) {
    if (!/sample rate/i.test(`${error}`)) throw new Error((error as Error).message);
    throw new UsageError(`it has no rate of ${rateHz}; its usual one is ${card.defaultSampleRate}`);
  }
}
