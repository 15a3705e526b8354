/** A sound card: a transceiver's audio or stereo IQ in, and sound out. */
import { once } from 'node:events';
import { clamp, defineFrontEnd, type Sink, setting, type Tuning } from 'skywave/sdk';
import { findCard, listCards, openCard } from './cards.ts';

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
    const channels = Math.min(2, card.maxInputChannels);
    let side: keyof typeof SIDES = 'both';
    async function configure(settings: Tuning['settings']): Promise<void> {
      side = settings.side as keyof typeof SIDES;
    }
    async function pump(blocks: AsyncIterable<Buffer>, kind: Tuning['kind'], sink: Sink): Promise<never> {
      for await (const bytes of blocks) {
        const frames = new Int16Array(new Uint8Array(bytes).buffer);
        await sink.push(kind === 'iq' ? frames : toMono(frames, channels, side));
      }
      throw new Error('it has stopped');
    }
    const help = 'The channel that sound is taken from.';
    return {
      model: card.name,
      kinds: channels === 2 ? ['audio', 'iq'] : ['audio'],
      ratesHz: [DEFAULT_RATE_HZ, 8000, 12_000, 44_100, 96_000, 192_000],
      settings: { side: setting.choice({ label: 'Side', help, options: ['both', 'left', 'right'], default: 'both' }) },
      async start({ kind, rateHz, settings }, sink) {
        await configure(settings);
        pump(openCard(card, 'Input', rateHz, channels), kind, sink).catch(sink.fail);
      },
      configure,
    };
  },
  async openSpeaker(address) {
    const card = findCard(address, 'Output');
    const channels = Math.min(2, card.maxOutputChannels);
    const stream = openCard(card, 'Output', DEFAULT_RATE_HZ, channels);
    return {
      rateHz: DEFAULT_RATE_HZ,
      async play(samples) {
        const frames = new Int16Array(channels * samples.length);
        for (let n = 0; n < frames.length; n++) frames[n] = 32767 * clamp(samples[Math.floor(n / channels)], -1, 1);
        if (!stream.write(Buffer.from(frames.buffer))) await once(stream, 'drain');
      },
    };
  },
});
