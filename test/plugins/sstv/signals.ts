import { joinBlocks, Resampler, testCard } from 'skywave/sdk';
import { type Recording, sequence, silence } from 'skywave/sdk/testing';
import type { Settings } from '../../../plugins/sstv/declarations.ts';
import { ENCODER_RATE_HZ, encodeSstv } from '../../../plugins/sstv/encoder.ts';
import type { Mode } from '../../../plugins/sstv/layout.ts';
import { MODES } from '../../../plugins/sstv/modes.ts';

export const AUDIO = { kind: 'audio', rateHz: 8000 } as const;
export const modeOf = (id: string) => MODES.find((mode) => mode.id === id) as Mode;

const cards = new Map<string, ReturnType<typeof testCard>>();

export function cardFor({ width, height }: Mode) {
  const card = cards.get(`${width}×${height}`) ?? testCard(width, height);
  cards.set(`${width}×${height}`, card);
  return card;
}

/** The test card's first `lines`, with half a second of silence either side. */
export function send(mode: Mode, { lines = Infinity, callSign = '' } = {}): Recording {
  const resampler = new Resampler({
    kind: 'audio',
    inputRateHz: ENCODER_RATE_HZ,
    outputRateHz: AUDIO.rateHz,
    passHz: 3500,
  });
  function* blocks() {
    let line = -1;
    for (const block of encodeSstv(cardFor(mode), { callSign, range: 'auto' } as Settings, mode)) {
      if (line++ < lines) yield resampler.process(block);
      else break;
    }
    yield resampler.flush();
  }
  return sequence(silence(AUDIO, 0.5), { ...AUDIO, samples: joinBlocks(blocks()) }, silence(AUDIO, 0.5));
}
