/** Starting a recording in either format. */

import type { RawSamples } from '../../../../sdk/channel/channelizer.ts';
import { compactUtc } from '../../../common/utc.ts';
import type { RecordSpec } from '../../../common/view/recorder.ts';
import { SigmfTake } from './sigmf-take.ts';
import type { Beginning, Take } from './take.ts';
import { WavTake } from './wav-take.ts';

/** Names a file as SDR# does, so that other programs can read the time and the centre from it. */
function stemFor({ timeMs = Date.now(), centerHz, kind }: Beginning): string {
  const when = compactUtc(timeMs).replace('T', '_');
  const where = centerHz === undefined ? [] : [`${Math.round(centerHz)}Hz`];
  return ['Skywave', when, ...where, kind === 'iq' ? 'IQ' : 'AF'].join('_');
}

export function interleave(tracks: readonly RawSamples[], width: number): RawSamples {
  if (tracks.length === 1) return tracks[0];
  const frames = new Float32Array(tracks.length * tracks[0].length);
  for (const [at, track] of tracks.entries()) {
    for (let n = 0; n < track.length; n++)
      frames[(n - (n % width)) * tracks.length + at * width + (n % width)] = track[n];
  }
  return frames;
}

/** Without a `stem`, its name tells the time and the frequency. */
export function beginTake(
  format: RecordSpec['format'],
  { folder, stem }: { folder: string; stem?: string },
  beginning: Beginning,
  like: RawSamples,
): Take {
  return new (format === 'wav' ? WavTake : SigmfTake)({ folder, stem: stem ?? stemFor(beginning) }, beginning, like);
}
