/** Signals for the PSK tests and benchmark, as IQ at the plugin's own rate. */
import { Mixer } from 'skywave/sdk';
import { Random, type Recording, runEncoder, sequence, silence } from 'skywave/sdk/testing';
import type { PskSettings } from '../../../plugins/psk/declarations.ts';
import psk from '../../../plugins/psk/index.ts';

export const IQ = { kind: 'iq', rateHz: 5000 } as const;
export const VARIANTS = ['bpsk31', 'bpsk63', 'bpsk125', 'qpsk31', 'qpsk63', 'qpsk125'] as const;

/** With a second or two of silence to each side. */
export function send(text: string, settings: Partial<PskSettings> = {}, centerHz = 0): Recording {
  const { samples } = runEncoder(psk, text, { ...IQ, settings });
  return sequence(
    silence(IQ, 1.3),
    { ...IQ, samples: new Mixer(IQ.rateHz, centerHz).process(samples) },
    silence(IQ, 2),
  );
}

/** Random words, mostly in small letters, with some in capitals and some of figures. */
export function randomWords(seed: number, length: number): string {
  const random = new Random(seed);
  const kinds = ['0123456789', 'ABCDEFGHIJKLMNOPQRSTUVWXYZ', 'abcdefghijklmnopqrstuvwxyz'];
  const words = Array.from({ length: length / 5.5 }, () => {
    const kind = kinds[Math.min(2, random.below(6))];
    return Array.from({ length: 2 + random.below(6) }, () => kind[random.below(kind.length)]).join('');
  });
  return words.join(' ');
}
