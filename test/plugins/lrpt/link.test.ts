import { noise, runDetector, runPlugin } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import { nameOf, RATE_HZ } from '../../../plugins/lrpt/format.ts';
import lrpt from '../../../plugins/lrpt/index.ts';
import { Deinterleaver } from '../../../plugins/lrpt/interleaving.ts';
import { dopplerHz, framesAbove, framesRead, numberedFrames, onAir, recordingOf, WAVEFORMS } from './signals.ts';

const missing = (wanted: number[], read: Set<number>) => wanted.filter((number) => !read.has(number));

test.for(WAVEFORMS.slice(0, 2).flatMap((waveform) => [false, true].map((mirrored) => ({ ...waveform, mirrored }))))(
  'at 3.5 dB under the fastest Doppler, only a fade loses frames (staggered: $staggered, mirrored: $mirrored)',
  ({ mirrored, ...waveform }) => {
    const link = {
      ebN0Db: (seconds) => (seconds > 1.5 && seconds < 3.1 ? -60 : 3.5),
      offsetHz: (seconds) => (mirrored ? -11_000 : 7000) + dopplerHz(seconds - 2),
      clockPpm: 70,
      mirrored,
    };
    const read = framesRead(onAir(numberedFrames(5), waveform, link));
    expect(missing([...framesAbove(3.5, link, 0.2, 1.5), ...framesAbove(3.5, link, 3.3, 4.9)], read)).toEqual([]);
  },
);

test('the steps in which the host follows Doppler lose no frame at 4 dB', () => {
  const link = { ebN0Db: () => 4, offsetHz: (seconds) => dopplerHz(seconds - 2) - dopplerHz(Math.floor(seconds) - 2) };
  expect(missing(framesAbove(4, link, 0.2, 4.4), framesRead(onAir(numberedFrames(4.5), WAVEFORMS[0], link)))).toEqual(
    [],
  );
});

test('the interleaved form loses no frame to a fade of two seconds', () => {
  const link = { ebN0Db: (seconds) => (seconds > 9 && seconds < 11 ? -60 : 7), offsetHz: () => 2500, clockPpm: -90 };
  const read = framesRead(onAir(numberedFrames(21), WAVEFORMS[2], link));
  expect(missing(framesAbove(0, link, 0, 3), read)).toEqual([]);
});

test.for(WAVEFORMS)('detect names the waveform and finds its centre ($baud, staggered: $staggered)', (waveform) => {
  const found = runDetector(
    lrpt,
    recordingOf(onAir(numberedFrames(1), waveform, { ebN0Db: () => 4, offsetHz: () => -4321 })),
  );
  expect(found.reason).toContain(nameOf(waveform));
  expect(Math.abs(found.offsetHz + 4321)).toBeLessThan(15);
});

test("no carrier beside the centre passes for the interleaver's markers", () => {
  const deinterleaver = new Deinterleaver(() => {});
  for (let cycles = 0; cycles < 40; cycles++) {
    const tone = new Float32Array(6000).map((_, at) =>
      Math.cos((Math.PI * cycles * (at >> 1)) / 20 - ((at % 2) * Math.PI) / 2),
    );
    deinterleaver.interrupt();
    deinterleaver.push(
      tone.map((value) => 1.4 * value),
      0,
      1,
    );
    expect(deinterleaver.synced, `${cycles} cycles in a group`).toBe(false);
  }
});

test('noise, silence and a carrier give nothing', async () => {
  const hiss = noise({ kind: 'iq', rateHz: RATE_HZ }, 3, 5);
  for (const samples of [hiss.samples, hiss.samples.map(() => 0), hiss.samples.map((value) => 0.5 + value / 10)]) {
    const { events, panel } = await runPlugin(lrpt, { ...hiss, samples });
    expect([events, panel.keying, runDetector(lrpt, { ...hiss, samples })]).toEqual([[], undefined, undefined]);
  }
});
