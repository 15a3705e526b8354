/** Wideband IQ put together from narrow recordings. */
import { extractChannels } from '../../sdk/channel/extract.ts';
import { Mixer, Resampler } from '../../sdk/index.ts';
import { Random, signalPower } from '../../sdk/testing/index.ts';

const NARROW_RATE_HZ = 4000;
const PIECE = 200;

/**
 * Pieces of a cu8 stream. Each signal is `{ recording, centerHz, offsetHz }`: where it lies in its recording, and
 * where it goes. The noise dithers the 8 bits, as a radio's own does.
 */
export function* cu8Band(rateHz: number, seconds: number, signals) {
  const input = { kind: 'iq', rateHz: NARROW_RATE_HZ, bandwidthHz: 1600 };
  const stages = signals.map(({ recording, centerHz, offsetHz, startSeconds = 0 }) => {
    const [channel] = extractChannels(recording, [recording.samples], input, [centerHz]);
    const gain = 8 / Math.sqrt(signalPower({ ...input, samples: channel }));
    const narrow = new Float32Array(2 * NARROW_RATE_HZ * seconds);
    const start = 2 * NARROW_RATE_HZ * startSeconds;
    narrow.set(
      channel.subarray(0, narrow.length - start).map((value) => gain * value),
      start,
    );
    const resampler = new Resampler({ kind: 'iq', inputRateHz: NARROW_RATE_HZ, outputRateHz: rateHz, passHz: 900 });
    return { narrow, resampler, mixer: new Mixer(rateHz, offsetHz) };
  });
  const random = new Random(1);
  const noise = new Float32Array(1_000_003).map(() => 127.5 + 4 * random.gaussian());
  for (let at = 0; at < 2 * NARROW_RATE_HZ * seconds; at += PIECE) {
    const parts = stages.map(({ narrow, resampler, mixer }) =>
      mixer.process(resampler.process(narrow.subarray(at, at + PIECE))),
    );
    const start = random.below(noise.length - parts[0].length);
    const sum = noise.slice(start, start + parts[0].length);
    for (const part of parts) for (let n = 0; n < sum.length; n++) sum[n] += part[n];
    yield new Uint8Array(new Uint8ClampedArray(sum).buffer);
  }
}
