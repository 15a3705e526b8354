/** Signals for the RTTY tests, as IQ at the plugin's own rate. */
import { joinBlocks, Mixer, modulateFsk } from 'skywave/sdk';
import { runEncoder, sequence, silence } from 'skywave/sdk/testing';
import rtty from '../../../plugins/rtty/index.ts';

export const IQ = { kind: 'iq', rateHz: 5000 } as const;
export const FOX = 'THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG 0123456789';

export const quiet = (seconds: number) => silence(IQ, seconds);

/** The plugin's own transmitter. */
export function send(text: string, settings = {}, centerHz = 0) {
  const { samples } = runEncoder(rtty, text, { ...IQ, settings });
  return { ...IQ, samples: new Mixer(IQ.rateHz, centerHz).process(samples) };
}

export const padded = (recording) => sequence(quiet(1.3), recording, quiet(2));

/** `[bit, length in bits]` pairs, keyed with no help from the plugin; 1 is the higher tone. */
export function keyed(bits, baud = 45.45, shiftHz = 170) {
  const tones = bits.map(([bit, length]) => ({ offsetHz: (bit - 0.5) * shiftHz, seconds: length / baud }));
  return { ...IQ, samples: joinBlocks(modulateFsk(tones, IQ.rateHz, 0.001)) };
}

/** Start, data and stop bits for each code, for `keyed`. */
export const framed = (codes: number[], stopBits = () => 1.5, dataBits = 5) => [
  [1, 20],
  ...codes.flatMap((code) => [
    [0, 1],
    ...Array.from({ length: dataBits }, (_, bit) => [(code >> bit) & 1, 1]),
    [1, stopBits()],
  ]),
  [1, 10],
];
