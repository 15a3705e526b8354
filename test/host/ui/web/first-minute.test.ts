/** What somebody meets who starts Skywave and names nothing. */
import { rmSync } from 'node:fs';

import { expect, test } from 'vitest';
import { openPage, PATIENTLY, startConsole } from '../../../support/console.ts';
import { writeFiles } from '../../../support/forms.ts';
import { needPeer } from '../../../support/needs.ts';
import { writePlugin } from '../../../support/plugins.ts';
import { fakeDongle } from '../../../support/radios/dongle.ts';
import { wavBytes } from '../../../support/recordings.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { tones } from '../../../support/tones.ts';

const NO_SOAPY = { SKYWAVE_SOAPY_LIBRARY: 'none' };
const QUIET_DEMO = ['demo', '--load', 'rtty'];
const silence = new Uint8Array(1 << 22).fill(128);

test('a first radio is offered, and then things to try; when it goes, no lamp stays lit; it is tried at the next start', async (context) => {
  needPeer(context, 'chromium');
  const dongle = fakeDongle(silence, { board: 'V4', tonesHz: [] });
  const env = { ...dongle.env, ...NO_SOAPY };
  const lamp = 'panel.locked.set(true); return { process() {} };';
  const plugins = [
    '--plugins',
    writePlugin(scratchFolder(), 'lamp', lamp, "panel: { locked: widget.lamp('Locked') },"),
  ];
  const { run, url, api, state, stream, stop } = await startConsole([...QUIET_DEMO, ...plugins], { env });
  const page = await openPage(url);
  await page.getByText('RTL-SDR Blog V4 is plugged in.').waitFor();
  await page.getByRole('button', { name: 'Listen with it' }).click();
  await page.getByRole('button', { name: 'FM stations' }).click();
  await expect
    .poll(state, PATIENTLY)
    .toMatchObject({ auto: { on: true }, listening: { frequencyHz: 98e6, mode: 'wfm' } });
  const { sounds } = await stream({ type: 'sound', on: true });
  expect(await run.until(() => sounds[0])).toMatchObject({ rateHz: 48_000, channels: 2 });

  await api('PUT', 'auto', { on: false });
  await page.getByLabel('Band', { exact: true }).selectOption('Medium wave');
  await page.getByLabel('A step up').click();
  await expect
    .poll(async () => (await state()).listening, PATIENTLY)
    .toMatchObject({ frequencyHz: 1_008_000, mode: 'am' });

  await api('POST', 'instances', { plugin: 'lamp', frequencyHz: 1_008_000 });
  const lit = page.getByRole('article', { name: 'Test lamp' }).getByLabel('Locked: on');
  await lit.waitFor();
  dongle.unplug();
  await lit.waitFor({ state: 'detached' });
  await stop();

  const without = await startConsole([...plugins, '--load', 'lamp'], { env, home: run.home });
  const { warnings, newToRadios } = await without.state();
  expect([warnings, newToRadios]).toEqual([
    [expect.stringMatching(/no dongle is plugged in.*the demo band plays/)],
    false,
  ]);
  await without.stop();
  dongle.plugIn();
  expect((await (await startConsole(plugins, { env, home: run.home })).state()).source.id).toBe('radios/rtlsdr:0');
});

test('the offer of a radio that may not be opened names the step that mends it', async (context) => {
  needPeer(context, 'chromium');
  const { env } = fakeDongle(silence, { fault: 'LIBUSB_ERROR_ACCESS' });
  const { url } = await startConsole(QUIET_DEMO, { env: { ...env, ...NO_SOAPY } });
  const offer = (await openPage(url)).getByRole('region', { name: 'A radio is plugged in' });
  expect(await offer.getByRole('alert').textContent()).toMatch(/permission denied.*sudo tee \/etc\/udev/);
  await offer.getByLabel('Not now').click();
  await offer.waitFor({ state: 'detached' });
});

test('the last recording opens paused, and one that has gone gives way to the demo band', async () => {
  const path = writeFiles({ 'long.wav': wavBytes(tones('iq', 4000, 100, [100, 0.5])) });
  const first = await startConsole([path, '--load', 'rtty']);
  await first.stop();
  const again = await startConsole([], { home: first.run.home, json: false });
  await again.refreshed();
  expect((await again.state()).source).toMatchObject({ seconds: 0, player: { paused: true } });
  await again.stop();
  rmSync(path);
  const gone = await startConsole([], { home: first.run.home });
  expect((await gone.state()).warnings).toEqual([expect.stringMatching(/long.wav.*the demo band plays/)]);
});
