import { TAU, toDb } from 'skywave/sdk';
import { amplify, FADING, mix, noise, sequence } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import { joinBytes } from '../../../plugins/drm/coding/bits.ts';
import { multiplexEntity } from '../../../plugins/drm/service/multiplex.ts';
import { entityBytes } from '../../../plugins/drm/service/sdc.ts';
import { broadcast, frameLoss, IQ, mirrored, part, randomSuperFrames, receive, send, through } from './signals.ts';
import { receiveKnowing } from './true-channel.ts';

const usual = broadcast(9.6);
const noisy = through(usual, { snrDb: 20 });
const lossOf = (sent, recording) => frameLoss(sent, receive(recording).payloads, 2);

test.for([
  ['A', { occupancy: 4, protection: 2 }, { snrDb: 22, offsetHz: -4000, clockErrorPpm: -150 }],
  ['A', { occupancy: 1, mscQam: 16 }, { snrDb: 25, fading: FADING.moderate }],
  ['B', { occupancy: 2, a: 200, longInterleaver: false }, { snrDb: 18, offsetHz: 700, driftHzPerSecond: 3 }],
  ['B', { mscQam: 16, sdcQam: 16 }, { snrDb: 25, fading: { delayMs: 4.5, spreadHz: 2 } }],
  ['C', { mscQam: 16 }, { snrDb: 25, fading: { delayMs: 4, spreadHz: 3 } }],
  ['D', { occupancy: 5, mscQam: 16, protection: 0 }, { snrDb: 22, fading: { delayMs: 4, spreadHz: 4 } }],
])('mode %s, %j, inverted, loses nothing at %j', ([mode, options, impairments]) => {
  const sent = broadcast(6, { mode, ...options });
  expect(lossOf(sent, mirrored(through(sent, impairments)))).toBe(0);
});

test('measures the SNR, the offset, the clock and the path', () => {
  const last = (impairments) => receive(through(usual, impairments)).receptions.at(-1);
  const steady = last({ snrDb: 15, offsetHz: 321.4, clockErrorPpm: 400 });
  expect(Math.abs(toDb(steady.demodulator.equalizer.snr) - 15)).toBeLessThan(0.7);
  expect(steady.frame.fix.offsetHz).toBeCloseTo(321.4, 0);
  expect(Math.abs(1e6 * (steady.frame.fix.clock - 1) + 400)).toBeLessThan(5);
  const { echoes, doppler } = last({ snrDb: 25, fading: FADING.poor }).demodulator.equalizer;
  expect(1000 * echoes.spreadSeconds).toBeCloseTo(2, 0);
  expect([0.6, 0.9, 1.3]).toContain(doppler.spreadHz);
});

test('at 2 ms and 1 Hz, it loses no more than it would 1 dB lower if it were told the channel', () => {
  const sent = broadcast(18);
  const at = (snrDb) => through(sent, { fading: FADING.poor, snrDb });
  const knowing = frameLoss(sent, receiveKnowing(sent, at(undefined), at(15), 0.002));
  expect(knowing).toBeGreaterThan(0.1);
  expect(knowing).toBeLessThan(0.9);
  expect(frameLoss(sent, receive(at(16)).payloads)).toBeLessThanOrEqual(knowing);
});

/** `db` is against the whole signal. */
const carrier = (hz, db) => ({
  ...IQ,
  samples: usual.samples.map(
    (_, at) => 0.18 * 10 ** (db / 20) * Math.cos(TAU * ((hz * (at >> 1)) / IQ.rateHz - (at & 1) / 4)),
  ),
});

test.for([
  ['a whistle 10 dB stronger than the whole signal', () => mix(noisy, carrier(1234, 10))],
  ['a carrier 40 dB stronger in the next channel', () => mix(noisy, carrier(10_000, 40))],
  ['five crashes of static a second', () => through(usual, { snrDb: 20, impulses: { perSecond: 5, levelDb: 20 } })],
  ['a step of 13 dB in gain', () => sequence(part(noisy, 0, 4.1), amplify(part(noisy, 4.1), -13))],
  ['a slip of 0.8 ms', () => sequence(part(noisy, 0, 4), part(noisy, 4.0008))],
])('64-QAM at 20 dB loses nothing to %s', ([, spoil]) => {
  expect(lossOf(usual, spoil())).toBe(0);
});

test.for([
  ['noise in its place', () => sequence(part(noisy, 0, 3.3), noise(IQ, 2, 1, -20), part(noisy, 5.3))],
  ['five whole frames cut out', () => sequence(part(noisy, 0, 3.3), part(noisy, 5.3))],
  ['a jump in time and frequency', () => sequence(part(noisy, 0, 3.3), part(through(usual, { offsetHz: 90 }), 5.17))],
])('after %s, every frame that is sent from then on arrives', ([, spoil]) => {
  const { payloads } = receive(spoil());
  expect(payloads).toEqual(expect.arrayContaining(usual.payloads.slice(14, -4)));
  expect(payloads).not.toContain(usual.payloads[10]);
});

/** Four super frames of one kind, the last two of which count down and announce the other, and four of that. */
function reconfigured(before, after) {
  const [old, fresh] = [randomSuperFrames(4, before), randomSuperFrames(4, { seed: 2, ...after })];
  const sdc = joinBytes(old[0].sdc, entityBytes(multiplexEntity(fresh[0].multiplex, true)));
  // Only the announcement tells of the new multiplex.
  const untold = fresh.map((one) => ({ ...one, sdc: new Uint8Array(0) }));
  return send([...old.map((one, at) => (at < 2 ? one : { ...one, sdc, countdown: 4 - at })), ...untold]);
}

test('a change of constellation and protection loses no frame', () => {
  const sent = reconfigured({}, { mscQam: 16, protection: 0 });
  expect(lossOf(sent, through(sent, { snrDb: 22 }))).toBe(0);
});

test('a change of bandwidth and interleaver loses only what the transmitter never finished', () => {
  const sent = reconfigured({ occupancy: 2 }, { occupancy: 5, longInterleaver: false });
  const { payloads } = receive(through(sent, { snrDb: 26 }));
  expect(sent.payloads.flatMap((payload, at) => (payloads.includes(payload) ? [] : at))).toEqual([8, 9, 10, 11]);
});
