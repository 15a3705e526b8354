/** The receiver's own decoder, told the timing, the frequency, the noise and the channel under every cell. */

import type { Recording } from 'skywave/sdk/testing';
import { type CellMap, pickCells } from '../../../plugins/drm/cells.ts';
import { facBytes, readFac } from '../../../plugins/drm/service/fac.ts';
import { Transport } from '../../../plugins/drm/service/transport.ts';
import { equalize } from '../../../plugins/drm/signal/equalizer.ts';
import { Ofdm } from '../../../plugins/drm/signal/ofdm.ts';
import { hex, type Sent } from './signals.ts';

function* framesOf({ samples }: Recording, map: CellMap, echoSeconds: number) {
  const { mode } = map;
  const ofdm = new Ofdm(map, { mode, inverted: false, offsetHz: 0, clock: 1, seconds: 0 }, 0);
  ofdm.delaySeconds = echoSeconds / 2;
  ofdm.spareSeconds = 0.75 * (mode.guard / 12_000 - echoSeconds);
  ofdm.push(samples);
  for (;;) {
    const cells = new Float32Array(2 * map.count);
    for (let symbol = 0; symbol < mode.symbols; symbol++)
      if (!ofdm.read(cells.subarray(2 * symbol * map.width))) return;
    yield cells;
  }
}

/** `faded` is `noisy` without its noise. Dividing it by what was sent counts even the carriers' crosstalk as known. */
export function receiveKnowing(sent: Sent, faded: Recording, noisy: Recording, echoSeconds: number) {
  const { map } = sent;
  const [clean, heard] = [faded, noisy].map((recording) => [...framesOf(recording, map, echoSeconds)]);
  const everywhere = (noise: number) => new Float32Array(map.count).fill(noise);
  const transport = new Transport();
  return heard.flatMap((cells, frame) => {
    const channel = equalize(clean[frame], sent.frames[frame].cells, everywhere(1)).values;
    const noise = cells.reduce((sum, value, at) => sum + (value - clean[frame][at]) ** 2, 0) / map.count;
    const equalised = equalize(cells, channel, everywhere(noise));
    const fac = readFac(facBytes(pickCells(equalised, map.fac)), map.mode);
    const frames = transport.push(map, equalised, fac && transport.believes(fac) ? fac : undefined);
    return frames.map(({ streams }) => streams && hex(streams[0]));
  });
}
