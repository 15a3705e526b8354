import { impair, mix, runEncoder, sequence, silence } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import dsc from '../../../plugins/dsc/index.ts';
import { skywave } from '../../support/cli.ts';
import { openPage, startConsole } from '../../support/console.ts';
import { writeFiles } from '../../support/forms.ts';
import { needPeer } from '../../support/needs.ts';
import { wavBytes } from '../../support/recordings.ts';
import { DISTRESS } from './signals.ts';

const quieter = (recording) => ({ ...recording, samples: recording.samples.map((value) => value / 4) });

test('hears every HF channel within the span at once', async () => {
  const call = (from, offsetHz) =>
    impair(runEncoder(dsc, `from=${from}`, { kind: 'iq', rateHz: 32_000 }), { seed: 1, offsetHz });
  const input = wavBytes(quieter(mix(call(235000001, 5500), call(235000002, -5000))));
  const { events } = await skywave(['decode', '-', '--mode', 'dsc', '--iq', '--center', '2182k', '--json'], { input });
  const heard = events.filter(({ type }) => type === 'message');
  expect(heard.map(({ fields, frequencyHz }) => [fields.from, Math.round(frequencyHz)]).sort()).toEqual([
    ['235000001', 2_187_500],
    ['235000002', 2_177_000],
  ]);
});

test('the page shows a distress call as an alert, in red and on the map', async (context) => {
  needPeer(context, 'chromium');
  const call = quieter(runEncoder(dsc, DISTRESS, { settings: { band: 'vhf' } }));
  const file = writeFiles({ 'distress.wav': wavBytes(sequence(...Array(30).fill(sequence(call, silence(call, 2))))) });
  const { url } = await startConsole([file, '--load', 'dsc']);
  const page = await openPage(url);
  expect(await page.locator('.toast.alert').innerText()).toMatch(/DISTRESS from 235000001.*sinking, 50°27'N 003°30'W/);
  expect(await page.locator('tr.alert').first().innerText()).toMatch(/DISTRESS\s+235000001/);
  await page.getByText('DISTRESS 235000001 sinking').first().waitFor({ state: 'attached' });
});
