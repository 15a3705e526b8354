import { definePlugin } from 'skywave/sdk';
import { panel, settings } from './declarations.ts';
import { DrmDecoder, SEARCH_REACH_HZ } from './decoder.ts';
import { demoBroadcast } from './demo.ts';
import { encodeDrm } from './encoder.ts';
import { BANDWIDTHS_KHZ, BASE_RATE_HZ } from './modes.ts';
import { SEARCH_SECONDS, search } from './receiver.ts';
import { inputOffsetHz, RATE_HZ } from './signal/ofdm.ts';

export default definePlugin({
  id: 'drm',
  title: 'DRM',
  description: 'Digital Radio Mondiale below 30 MHz: sound, station names and text.',
  api: 1,
  sharesThread: true,
  // A 20 kHz signal reaches 14.7 kHz above its carrier zero, or below if it is inverted.
  input: { kind: 'iq', rateHz: RATE_HZ, bandwidthHz: 32_000 },
  settings,
  panel,
  start: (context) => new DrmDecoder(context),
  appearances: [
    { modulation: 'multicarrier', leastWidthHz: 3800, mostWidthHz: 24_000, leastSnrDb: 5, seconds: SEARCH_SECONDS },
  ],
  detect(samples) {
    const found = search(samples.subarray(-2 * SEARCH_SECONDS * RATE_HZ), SEARCH_REACH_HZ);
    if (!found) return undefined;
    const { fix, fac } = found;
    const reason = `mode ${fix.mode.name}, ${BANDWIDTHS_KHZ[fac.channel.occupancy]} kHz: the pilots and the FAC's CRC hold`;
    const edgesHz = (fix.mode.carriers[fac.channel.occupancy] ?? [0]).map(
      (k) => ((fix.inverted ? -k : k) * BASE_RATE_HZ) / fix.mode.useful,
    );
    const band = { lowHz: Math.min(...edgesHz), highHz: Math.max(...edgesHz) };
    return { confidence: 0.99, offsetHz: inputOffsetHz(fix), band, reason };
  },
  encode: { rateHz: RATE_HZ, audioCenterHz: 12_000, onAir: false, text: encodeDrm },
  // The encoder leaves room for OFDM's peaks, and its power is spread over 10 kHz.
  demo: [{ frequencyHz: 576_000, gainDb: 12, samples: demoBroadcast }],
});
