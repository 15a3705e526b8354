/** A sound card: a transceiver's audio or stereo IQ in, and sound out. */
import { clamp, defineFrontEnd, type Sink, setting, type Tuning } from 'skywave/sdk';
import { findCard, listCards } from './cards.ts';
import { CardStream } from './stream.ts';

const DEFAULT_RATE_HZ = 48_000;
const SIDES = { both: [0.5, 0.5], left: [1, 0], right: [0, 1] };

function toMono(frames: Int16Array, channels: number, side: keyof typeof SIDES): Float32Array {
  const [left, right] = SIDES[side];
  const sound = new Float32Array(frames.length / channels);
  for (let n = 0; n < sound.length; n++) {
    sound[n] = (left * frames[channels * n] + right * frames[channels * (n + 1) - 1]) / 32768;
  }
  return sound;
}

/** Mono goes to every channel, and stereo is mixed for a card with one. */
function toFrames(sound: Float32Array, soundChannels: number, cardChannels: number): Int16Array {
  const frames = new Int16Array(cardChannels * Math.floor(sound.length / soundChannels));
  for (let n = 0; n < frames.length; n++) {
    const first = soundChannels * Math.floor(n / cardChannels);
    const value = soundChannels === cardChannels ? sound[n] : (sound[first] + sound[first + soundChannels - 1]) / 2;
    frames[n] = 32767 * clamp(value, -1, 1);
  }
  return frames;
}

export default defineFrontEnd({
  id: 'soundcard',
  title: 'Sound card',
  api: 1,
  usage: '[:NAME]',
  list: async () =>
    listCards().map(({ name, hostAPIName, maxInputChannels }) => ({
      address: name,
      name: `${name}, through ${hostAPIName}`,
      outputOnly: maxInputChannels === 0,
    })),
  async open(address) {
    const card = findCard(address, 'Input');
    let side: keyof typeof SIDES = 'both';
    async function configure(settings: Tuning['settings']): Promise<void> {
      side = settings.side as keyof typeof SIDES;
    }
    async function pump(stream: CardStream, kind: Tuning['kind'], sink: Sink): Promise<never> {
      for (;;) {
        const { frames, overflowed } = await stream.read();
        if (overflowed) sink.lost();
        await sink.push(kind === 'iq' ? frames : toMono(frames, stream.channels, side));
      }
    }
    const help = 'The channel that sound is taken from.';
    return {
      model: card.name,
      kinds: card.maxInputChannels >= 2 ? ['audio', 'iq'] : ['audio'],
      ratesHz: [DEFAULT_RATE_HZ, 8000, 12_000, 44_100, 96_000, 192_000],
      settings: { side: setting.choice({ label: 'Side', help, options: ['both', 'left', 'right'], default: 'both' }) },
      async start({ kind, rateHz, settings }, sink) {
        await configure(settings);
        pump(new CardStream(card, 'Input', rateHz), kind, sink).catch(sink.fail);
      },
      configure,
    };
  },
  async openSpeaker(address) {
    const stream = new CardStream(findCard(address, 'Output'), 'Output', DEFAULT_RATE_HZ);
    return {
      rateHz: DEFAULT_RATE_HZ,
      play: (samples) => stream.write(toFrames(samples, 1, stream.channels)),
      playStereo: (samples) => stream.write(toFrames(samples, 2, stream.channels)),
    };
  },
});
