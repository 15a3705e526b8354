/** What RTTY and NAVTEX both owe, through the SDK's blocks that they share. */
import { characterErrorRate, impair, runEncoder, runPlugin, sequence, silence } from 'skywave/sdk/testing';
import { describe, expect, test } from 'vitest';
import navtex from '../../plugins/navtex/index.ts';
import rtty from '../../plugins/rtty/index.ts';

const IQ = { kind: 'iq', rateHz: 5000 } as const;
const TEXT = 'GALE WARNING FOR THE WESTERN APPROACHES, SOUTHWEST 8 SOON';

describe.each([
  ['rtty', rtty, {}],
  ['navtex', navtex, { phasingSeconds: 1 }],
])('%s', (_, plugin, settings) => {
  const sent = runEncoder(plugin, TEXT, { ...IQ, settings });
  // The second transmission is out of step with the first.
  const twice = sequence(silence(IQ, 3), sent, silence(IQ, 3.013), sent, silence(IQ, 3));

  test.each([-8, 0, 10, 18, 25])('stamps every event within 3 dB of %d dB, before and after a pause', async (snrDb) => {
    for (const seed of [1, 2, 3]) {
      const { events } = await runPlugin(plugin, impair(twice, { seed, snrDb, offsetHz: 7 * seed }), {
        frequencyHz: 0,
      });
      const stamped = events.filter((event) => event.type === 'text' || event.snrDb !== undefined);
      expect(stamped.length).toBeGreaterThan(100);
      for (const event of stamped) expect(Math.abs(event.snrDb - snrDb)).toBeLessThan(3);
    }
  });

  test('copies sound that was clipped to one bit at −6 dB', async () => {
    const sound = impair(runEncoder(plugin, TEXT, { settings }), { seed: 1, snrDb: -6 });
    const { text } = await runPlugin(plugin, { ...sound, samples: sound.samples.map(Math.sign) });
    expect(characterErrorRate(TEXT, text.trim())).toBeLessThan(0.04);
  });
});
