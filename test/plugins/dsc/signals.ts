/** Calls with known symbols, as HF tones, as a VHF receiver's sound and as FM on the air. */
import { joinBlocks, Mixer, Resampler, realPart, TAU } from 'skywave/sdk';
import { Random, type Recording, sequence, silence } from 'skywave/sdk/testing';
import { AUDIO_CENTER_HZ, type Modem, VHF } from '../../../plugins/dsc/bands.ts';
import { composeMessage } from '../../../plugins/dsc/compose.ts';
import { ENCODER_RATE_HZ, modulateSlots } from '../../../plugins/dsc/encoder.ts';
import { checkSymbol, slotsFor } from '../../../plugins/dsc/symbols.ts';

export const DISTRESS = 'from=235000001 nature=sinking position=50.45,-3.5 time=15:44';
export const PAUSE_BITS = 30;
const FM_RATE_HZ = 48_000;
const FM_INDEX = 2;

/** As an event's `symbols` field has them. */
export const symbolsOf = (message: number[]): string => [message[0], ...message, checkSymbol(message)].join(' ');

/** Individual calls, distress alerts and relays in turn, with random contents. */
export function randomMessages(count: number, seed: number): number[][] {
  const random = new Random(seed);
  const below = (limit: number): number => Math.floor(random.uniform() * limit);
  const mmsi = (): number => 200_000_000 + below(570_000_000);
  const trouble = (): string => `nature=flooding position=${below(160) - 80}.${below(99)},${below(340) - 170}.5`;
  const lines = [
    () => `to=${mmsi()} frequency=${2000 + below(20_000)}.${below(10)}`,
    () => `${trouble()} time=1${below(10)}:2${below(10)}`,
    () => `casualty=${mmsi()} ${trouble()}`,
  ];
  return Array.from({ length: count }, (_, at) => composeMessage(`from=${mmsi()} ${lines[at % 3]()}`, 109));
}

/** These slots as IQ about zero hertz, with a pause either side. */
export function sendSlots(slots: number[], modem: Modem): Recording {
  const call: Recording = { kind: 'iq', rateHz: ENCODER_RATE_HZ, samples: joinBlocks(modulateSlots(slots, modem)) };
  const pause = silence(call, PAUSE_BITS / modem.baud);
  return sequence(pause, call, pause);
}

export const send = (messages: number[][], modem: Modem): Recording =>
  sequence(...messages.map((message) => sendSlots(slotsFor(message), modem)));

export const asSound = ({ rateHz, samples }: Recording): Recording => ({
  kind: 'audio',
  rateHz,
  samples: realPart(new Mixer(rateHz, AUDIO_CENTER_HZ).process(samples)),
});

export function atRate({ kind, rateHz, samples }: Recording, outputRateHz: number): Recording {
  const resampler = new Resampler({ kind, inputRateHz: rateHz, outputRateHz });
  return { kind, rateHz: outputRateHz, samples: joinBlocks([resampler.process(samples).slice(), resampler.flush()]) };
}

/** Pre-emphasis of 6 dB an octave makes FM into phase modulation. */
export function sendFm(messages: number[][]): Recording {
  const sound = atRate(asSound(send(messages, VHF)), FM_RATE_HZ).samples;
  const samples = new Float32Array(2 * sound.length).map((_, at) =>
    Math.cos(FM_INDEX * sound[at >> 1] - ((at & 1) * TAU) / 4),
  );
  return { kind: 'iq', rateHz: FM_RATE_HZ, samples };
}
