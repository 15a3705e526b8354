/** What is known of a broadcast, as it goes out in `status`. */
import { rounded, toDb } from 'skywave/sdk';
import { BANDWIDTHS_KHZ, FRAME_SECONDS } from './modes.ts';
import type { Programme } from './programme.ts';
import type { Reception } from './receiver.ts';
import { type NamedService, nameServices } from './service/names.ts';
import { inputOffsetHz } from './signal/ofdm.ts';

/** A change in any of these is reported. */
export type Facts = {
  sync: { time: boolean; fac: boolean; sdc: boolean; audio: boolean };
  mode: string;
  bandwidthKhz: number;
  inverted: boolean;
  qam: number | 'hierarchical' | null;
  interleaver: 'long' | 'short';
  protection: number | null;
  services: NamedService[];
  service: number;
  label: string | null;
  codec: string | null;
  bitRate: number | null;
  text: string | null;
  utc: string | null;
  problem: string | null;
};

/** The readings that are passed on with each frame. */
export type Readings = {
  offsetHz: number;
  clockPpm: number;
  /** In the signal's own bandwidth, as is usual for DRM. */
  signalSnrDb: number;
  delayMs: number;
  dopplerHz: number;
  library: string | null;
  audioFrames: { good: number; total: number };
};

function problemOf({ transport: { channel, directory } }: Reception, { shortId, player }: Programme): string | null {
  if (channel?.mscQam === 0) return 'Hierarchical modulation is not decoded.';
  if (directory.services[shortId]?.scrambled) return 'This service is scrambled.';
  if (directory.services[shortId]?.isData) return 'This service carries data, which is not decoded.';
  return player?.problem ?? null;
}

export function factsOf(reception: Reception, programme: Programme): Facts {
  const { frame, fac, transport, demodulator } = reception;
  const { channel, directory } = transport;
  const { player, shortId } = programme;
  const format = player?.format;
  return {
    sync: {
      time: frame.present,
      fac: fac !== undefined,
      sdc: transport.sdc !== undefined,
      audio: player?.isWhole ?? false,
    },
    mode: frame.fix.mode.name,
    bandwidthKhz: BANDWIDTHS_KHZ[demodulator.map.occupancy],
    inverted: frame.fix.inverted,
    qam: channel ? channel.mscQam || 'hierarchical' : null,
    interleaver: channel?.longInterleaver ? 'long' : 'short',
    protection: directory.configuration.multiplex?.protectionB ?? null,
    services: nameServices(directory),
    service: shortId + 1,
    label: directory.services[shortId]?.label || null,
    codec: format?.codec
      ? `${format.codec}${format.sbr ? ' with SBR' : ''}, ${format.mode}, ${(format.rateHz * (format.sbr ? 2 : 1)) / 1000} kHz`
      : null,
    bitRate: Math.round(programme.bitsPerFrame / FRAME_SECONDS) || null,
    text: programme.text ?? null,
    utc: directory.utcMs === undefined ? null : new Date(directory.utcMs).toISOString().replace(':00.000', ''),
    problem: problemOf(reception, programme),
  };
}

export function readingsOf(
  { frame: { fix }, demodulator: { map, equalizer } }: Reception,
  { player }: Programme,
): Readings {
  return {
    offsetHz: rounded(inputOffsetHz(fix), 1),
    clockPpm: rounded(1e6 * (fix.clock - 1), 0),
    signalSnrDb: rounded(Math.max(-20, toDb((equalizer.snr * map.symbolPower) / map.width)), 1),
    delayMs: rounded(1000 * equalizer.echoes.spreadSeconds, 1),
    dopplerHz: equalizer.doppler.spreadHz,
    library: player?.library ?? null,
    audioFrames: { good: player?.good ?? 0, total: player?.total ?? 0 },
  };
}
