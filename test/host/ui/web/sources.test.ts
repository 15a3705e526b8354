/** Radios, the player, the recorder and presets, as a person works them. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';
import { sequence } from '../../../../sdk/testing/index.ts';
import { openPage, PATIENTLY, startConsole } from '../../../support/console.ts';
import { sigmfMeta, writeFiles } from '../../../support/forms.ts';
import { needPeer } from '../../../support/needs.ts';
import { hears, probes } from '../../../support/radios/probe.ts';
import { startRtlTcp, tonesOnAir } from '../../../support/radios/servers.ts';
import { s16Bytes, wavBytes } from '../../../support/recordings.ts';
import { commandLine, openTerminal } from '../../../support/tmux.ts';
import { tones } from '../../../support/tones.ts';

const NO_SOAPY = { env: { SKYWAVE_SOAPY_LIBRARY: 'libNone.so' } };
const air = () => startRtlTcp((tuning) => tonesOnAir(tuning, [50_000_100, 0.3]));
/** Ten minutes at 100 Hz, and then three seconds at 300. */
const longFile = () =>
  writeFiles({
    'SDRSharp_20240131_120000Z_7000000Hz_IQ.wav': wavBytes(
      sequence(tones('iq', 4000, 600, [100, 0.5]), tones('iq', 4000, 3, [300, 0.5])),
    ),
  });

test('in the page, a radio is found, tuned, set and recorded, and its decoder keeps presets', async (context) => {
  needPeer(context, 'chromium');
  const server = await air();
  const args = probes();
  const { run, url, state, stop } = await startConsole(['demo', ...args, '--load', 'probe@500k'], NO_SOAPY);
  const page = await openPage(url);
  page.on('dialog', (dialog) => dialog.accept('<b>Six</b> / 6 m'));
  await page.getByLabel('Source', { exact: true }).selectOption({ label: 'Find a radio…' });
  await page.getByText('sudo apt-get install libsoapysdr0.8').waitFor();
  const offer = page.getByRole('region', { name: 'RTL-SDR over the network' });
  await offer.getByLabel('Address').fill(server.address);
  await offer.getByRole('button', { name: 'Connect' }).click();
  await page.getByRole('dialog').waitFor({ state: 'hidden' });

  async function type(field, text: string) {
    await field.fill(text);
    await field.press('Enter');
  }
  await page.getByLabel('Source settings').click();
  await page.getByLabel('Samples a second').selectOption('250k');
  await expect.poll(async () => (await state()).source.rateHz, PATIENTLY).toBe(250_000);
  await page.getByRole('slider', { name: 'Gain' }).fill('30');
  await expect.poll(() => server.commands, PATIENTLY).toContainEqual([4, 300]);
  const panel = page.getByRole('article');
  await type(panel.getByLabel('Frequency'), '50');
  await hears(run, 50_000_100);

  await panel.getByLabel('Settings').click();
  await panel.getByLabel('Add a preset').click();
  await panel.getByLabel('Delete this preset').waitFor();
  await panel.getByLabel('Preset', { exact: true }).selectOption('Home');
  await expect.poll(async () => (await state()).instances[0].frequenciesHz, PATIENTLY).toEqual([88e6]);
  await expect.poll(() => panel.getByLabel('Preset', { exact: true }).inputValue(), PATIENTLY).toBe('Home');
  await panel.getByLabel('Delete this preset').click();
  await type(page.getByLabel('Centre'), '7.1M');
  await panel.getByRole('button', { name: 'Tune it here' }).click();
  await page.getByRole('spinbutton', { name: 'Dial' }).and(page.locator('[aria-valuenow^="88"]')).waitFor();
  expect(Math.abs(server.tuning.centerHz - 88e6)).toBeLessThan(1e5);

  await page.getByRole('button', { name: 'Record', exact: true }).click();
  await page.getByRole('button', { name: 'Start' }).click();
  await run.until(() => run.stderr.includes('recording to'));
  await page.getByLabel('Stop recording').click();
  await page.getByRole('option', { name: /^Skywave_.*sigmf-meta$/ }).waitFor({ state: 'attached' });
  await stop();

  const again = await startConsole(['demo', ...args, '--load', 'probe@500k'], { home: run.home });
  expect((await again.api('GET', 'plugins')).body.find(({ id }) => id === 'probe').presets).toEqual([
    { name: '<b>Six</b> / 6 m', frequencyHz: 50e6, settings: {} },
  ]);
});

test('in the page, a file pauses, seeks with its time, loops, and plays again after its end', async (context) => {
  needPeer(context, 'chromium');
  const { run, url, state, refreshed } = await startConsole([longFile(), ...probes(), '--load', 'probe@7M']);
  const page = await openPage(url);
  const [{ id }] = (await state()).instances;
  await page.getByLabel('Pause').click();
  await page.getByLabel('Play', { exact: true }).waitFor();
  const { seconds } = (await state()).source;
  await refreshed();
  expect((await state()).source.seconds).toBe(seconds);

  await page.getByLabel('Loop').click();
  await page.getByLabel('Position').fill('600.5');
  await page.getByLabel('Play', { exact: true }).click();
  expect((await hears(run, 7_000_300)).time).toMatch(/^2024-01-31T12:10:0[01]/);
  expect((await hears(run, 7_000_100)).time).toMatch(/^2024-01-31T12:00:00/);
  expect((await state()).instances[0].id).toBe(id);

  await page.getByLabel('Loop').click();
  await page.getByLabel('Position').fill('602');
  await page.getByText('has ended.').waitFor();
  await page.getByLabel('Position').fill('300');
  expect((await hears(run, 7_000_100)).time).toMatch(/^2024-01-31T12:05:00/);
});

test('a SigMF pair that is dropped on the page is one recording', async (context) => {
  needPeer(context, 'chromium');
  const { run, url, state } = await startConsole(['demo', ...probes(), '--load', 'probe@500k']);
  const meta = writeFiles({
    'a.sigmf-meta': sigmfMeta('ci16_le', 4000),
    'a.sigmf-data': s16Bytes(tones('iq', 4000, 1, [100, 0.5]).samples),
  });
  await (await openPage(url))
    .locator('input[type=file]')
    .first()
    .setInputFiles([meta, meta.replace(/meta$/, 'data')]);
  await expect
    .poll(async () => (await state()).decodes, PATIENTLY)
    .toMatchObject([{ status: 'done', heard: expect.arrayContaining(['probe']) }]);
  expect(readdirSync(join(run.home, 'recordings'))).toHaveLength(2);
});

test('in the terminal, a file is paused and left for a radio, which is tuned, set and recorded', async (context) => {
  needPeer(context, 'tmux');
  const server = await air();
  const terminal = openTerminal();
  terminal.enter(commandLine('listen', longFile(), '--tui', '--headless'));
  await terminal.shows(/Skywave .* dBFS/);
  terminal.keys('p', ']', ']', 'e');
  await terminal.shows(/0:2\d paused loop/);
  terminal.keys('o', 'Up', 'Enter');
  terminal.enter(server.source);
  await terminal.shows(/dBFS +rtl_tcp:/);
  terminal.keys('f');
  terminal.enter('50.1M');
  await terminal.shows(/Skywave +50.1 MHz/);
  terminal.keys('c', 'Enter');
  await terminal.shows(/● 0:0\d/);
  terminal.keys('c', 'd', 'Down', 'Down', 'Enter');
  terminal.enter('12.5');
  await expect.poll(() => server.commands, PATIENTLY).toContainEqual([4, 125]);
  expect(readdirSync(join(terminal.home, 'recordings'))).toHaveLength(2);
});
