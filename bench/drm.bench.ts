/** DRM: frame loss beside the same decoder told the true channel, and speed against real time. */
import { existsSync } from 'node:fs';
import drm from '../plugins/drm/index.ts';
import { FADING, type FadingProfile, noise, runPlugin, secondsOf } from '../sdk/testing/index.ts';
import { broadcast, frameLoss, IQ, receive, through } from '../test/plugins/drm/signals.ts';
import { receiveKnowing } from '../test/plugins/drm/true-channel.ts';
import { corpusPath, readCorpus } from '../test/support/corpus.ts';
import { cpuSeconds, goal, percent, table } from './measure.ts';

const MARK = 0.1;

/** The SNR at which the losses last fall through `MARK`, along straight lines between them. */
function threshold(snrsDb: number[], losses: number[]): number {
  const at = losses.findLastIndex((loss) => loss > MARK);
  return snrsDb[at] + ((snrsDb[at + 1] - snrsDb[at]) * (losses[at] - MARK)) / (losses[at] - losses[at + 1]);
}

const CURVES: [qam: number, fading: FadingProfile | undefined, snrsDb: number[]][] = [
  [16, undefined, [9.5, 10, 10.5, 11, 12]],
  [64, undefined, [13.5, 14, 14.5, 15, 16]],
  [16, FADING.poor, [12, 14, 16, 18, 20]],
  [64, FADING.poor, [16, 18, 20, 22, 24]],
];

for (const [mscQam, fading, snrsDb] of CURVES) {
  const sent = broadcast(fading ? 180 : 90, { mscQam });
  const faded = through(sent, { snrDb: undefined, fading });
  const [own, knowing]: number[][] = [[], []];
  for (const snrDb of snrsDb) {
    const noisy = through(sent, { snrDb, fading });
    own.push(frameLoss(sent, receive(noisy).payloads));
    knowing.push(frameLoss(sent, receiveKnowing(sent, faded, noisy, (fading?.delayMs ?? 0) / 1000)));
  }
  const name = `${mscQam}-QAM, ${fading ? '2 ms and 1 Hz' : 'white noise'}`;
  const row = (title: string, losses: number[]): string[] => [
    title,
    ...losses.map(percent),
    `${threshold(snrsDb, losses).toFixed(2)} dB`,
  ];
  table([name, ...snrsDb.map((db) => `${db} dB`), '10 % at'], row('drm', own), row('true channel', knowing));
  goal(`${name}: within 1.5 dB of the true channel`, threshold(snrsDb, own) - threshold(snrsDb, knowing) <= 1.5);
}

const KUWAIT = 'drm/Kuwait.15110.1.12k.iq.au';
const usual = broadcast(60);
const loads = [
  ...(existsSync(corpusPath(KUWAIT)) ? [{ name: 'Kuwait, with its sound', recording: await readCorpus(KUWAIT) }] : []),
  { name: '10 kHz, 64-QAM, white noise at 20 dB', recording: through(usual, { snrDb: 20 }) },
  { name: 'the same at 14 dB, where it works hardest', recording: through(usual, { snrDb: 14 }) },
  { name: 'noise', recording: noise(IQ, 60, 1) },
];
const speeds: number[] = [];
for (const { recording } of loads)
  speeds.push(secondsOf(recording) / (await cpuSeconds(() => runPlugin(drm, recording))));
table(['with the channelizer', 'times real time'], ...loads.map(({ name }, at) => [name, speeds[at].toFixed(0)]));
goal('at least 20 times real time', Math.min(...speeds) >= 20);
