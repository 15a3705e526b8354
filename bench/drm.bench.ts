/** DRM: frame loss beside the same decoder told the true channel, and speed against real time. */
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inPackage } from '../host/common/paths.ts';
import { FADING, type FadingProfile, noise, type Recording, secondsOf } from '../sdk/testing/index.ts';
import { broadcast, frameLoss, IQ, receive, through } from '../test/plugins/drm/signals.ts';
import { receiveKnowing } from '../test/plugins/drm/true-channel.ts';
import { BIN, goal, inScratchFolder, percent, runProgram, table } from './measure.ts';

const MARK = 0.1;

/** The SNR at which the losses last fall through `MARK`, along straight lines between them. */
function threshold(snrsDb: number[], losses: number[]): number {
  const at = losses.findLastIndex((loss) => loss > MARK);
  return snrsDb[at] + ((snrsDb[at + 1] - snrsDb[at]) * (losses[at] - MARK)) / (losses[at] - losses[at + 1]);
}

const CURVES: [qam: 16 | 64, fading: FadingProfile | undefined, snrsDb: number[]][] = [
  [16, undefined, [9.5, 10, 10.5, 11, 12]],
  [64, undefined, [13.5, 14, 14.5, 15, 16]],
  [16, FADING.poor, [12, 14, 16, 18, 20]],
  [64, FADING.poor, [16, 18, 20, 22, 24]],
];

for (const [mscQam, fading, snrsDb] of CURVES) {
  const sent = broadcast(fading ? 180 : 90, { mscQam });
  const faded = through(sent, { fading });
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

const KUWAIT = join(
  process.env.SKYWAVE_CORPUS ?? inPackage('..', 'shared', 'corpus'),
  'drm',
  'Kuwait.15110.1.12k.iq.au',
);
const KUWAIT_SECONDS = 65.53;

await inScratchFolder((folder) => {
  const usual = broadcast(120);
  const saved = (name: string, recording: Recording) => {
    const path = join(folder, `${name}.cf32`);
    writeFileSync(path, recording.samples);
    return { name, args: [path, '--rate', `${IQ.rateHz}`], seconds: secondsOf(recording) };
  };
  const loads = [
    ...(existsSync(KUWAIT) ? [{ name: 'Kuwait, with its sound', args: [KUWAIT], seconds: KUWAIT_SECONDS }] : []),
    saved('10 kHz, 64-QAM, in white noise at 20 dB', through(usual, { snrDb: 20 })),
    saved('the same at 14 dB, where it works hardest', through(usual, { snrDb: 14 })),
    saved('noise', noise(IQ, 120, 1)),
  ];
  const speeds = loads.map(
    ({ args, seconds }) =>
      seconds / runProgram(process.execPath, [BIN, 'decode', ...args, '--mode', 'drm', '--out', folder]).cpuSeconds,
  );
  table(['the whole command', 'times real time'], ...loads.map(({ name }, at) => [name, speeds[at].toFixed(0)]));
  goal('at least 20 times real time', Math.min(...speeds) >= 20);
});
