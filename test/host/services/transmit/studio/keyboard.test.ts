import { AdifParser } from 'adif-parser-ts';
import { expect, test } from 'vitest';
import { encoderAt } from '../../../../../plugins/rtty/encoder.ts';
import rtty from '../../../../../plugins/rtty/index.ts';
import { joinBlocks } from '../../../../../sdk/dsp/samples.ts';
import { impair, mix } from '../../../../../sdk/testing/index.ts';
import { defaultsOf } from '../../../../plugins/direct.ts';
import { openPage } from '../../../../support/console.ts';
import { needPeer } from '../../../../support/needs.ts';
import { readRecording } from '../../../../support/recordings.ts';
import { scratchFolder } from '../../../../support/scratch.ts';
import { startShack } from '../shack.ts';

const SDR = ['-', '--format', 'cf32', '--rate', '8000', '--center', '14.08M'];

function station(text, offsetHz) {
  const samples = joinBlocks(encoderAt(8000).text(`RYRYRYRY ${text} RYRYRYRY`, defaultsOf(rtty)));
  return impair({ kind: 'iq', rateHz: 8000, samples }, { offsetHz, snrDb: 30, seed: 1 });
}

test('an evening of RTTY with an SDR and no rig, with the slips that an operator makes', async (context) => {
  needPeer(context, 'chromium');
  const home = scratchFolder();
  const decoders = ['--load', 'rtty@14.078M', '--load', 'rtty@14.082M'];
  const { samples } = mix(station('THE LOWER ONE SENDS THIS', -2000), station('THE UPPER ONE SENDS THAT', 2000));
  const shack = await startShack([...SDR, ...decoders, '--call', 'N0CALL', '--tx', 'output=file'], {
    home,
    onStart: ({ child }) => child.stdin.write(new Uint8Array(64_000)),
  });
  const { api } = shack;
  const page = await openPage(`${shack.url}#studio`);
  const button = (name) => page.getByRole('button', { name, exact: true });
  const field = (label) => page.getByLabel(label, { exact: true });
  const partner = async () => (await api('GET', 'studio')).body.partner;
  await button('Text').click();
  await page.getByLabel('Plugin').selectOption('rtty');
  expect(await page.getByLabel('Plugin').textContent()).not.toContain('RSID');
  shack.run.child.stdin.write(new Uint8Array(samples.buffer));

  // Each decoder has its own text.
  const [lower, upper] = (await shack.state()).instances;
  for (const [{ id }, text] of [
    [upper, 'THE UPPER ONE SENDS THAT'],
    [lower, 'THE LOWER ONE SENDS THIS'],
  ]) {
    await field('Station').selectOption(`${id}`);
    await expect.poll(() => field('Received text').textContent()).toContain(text);
  }

  // Another call is another station.
  const first = {
    call: 'K1ABC',
    name: 'Ann',
    locator: 'FN42',
    reportReceived: '579',
    time: '2024-01-01T00:00:00.000Z',
  };
  await api('PATCH', 'studio/partner', first);
  await expect.poll(() => field('Name').inputValue()).toBe('Ann');
  await field('Call').fill('dl1abc');
  await field('Call').press('Enter');
  await expect.poll(partner).toMatchObject({ call: 'DL1ABC', name: '', locator: '', reportReceived: '' });
  expect((await partner()).time).not.toBe(first.time);

  // Macros, typed or clicked; and Stop, with a tone in the way.
  const box = field('Text to send');
  await field('Send RSID first').click();
  await shack.queue({ tone: 'tune' });
  await box.fill('OK {call}');
  await button('73').click();
  await expect.poll(() => box.inputValue()).toBe('OK {call} DL1ABC DE N0CALL TNX QSO 73 SK\n');
  await button('Transmit').click();
  await page.getByText('RTTY with RSID: OK DL1ABC DL1ABC').waitFor();
  await box.fill('AND MORE');
  await button('Stop').click();
  await expect.poll(() => box.inputValue()).toBe('OK DL1ABC DL1ABC DE N0CALL TNX QSO 73 SK\nAND MORE');
  const { samples: tone } = await readRecording(shack.pathOf((await shack.transmitter()).last));
  expect(Math.max(...tone.subarray(-48).map(Math.abs))).toBeLessThan(0.02);

  // A mistyped call stays in its field, and nothing is logged until it is right.
  await field('Call').fill('G4 ABC');
  await button('Log the contact').click();
  await page.getByText('Nothing is logged: correct Call first').waitFor();
  expect([await field('Call').inputValue(), (await api('GET', 'studio/contacts')).body]).toEqual(['G4 ABC', []]);
  await field('Call').fill('G4ABC');
  await button('Log the contact').click();
  await page.getByText('G4ABC is in the contact log').waitFor();
  const { records } = AdifParser.parseAdi((await api('GET', 'studio/contacts/export')).body);
  expect(records).toMatchObject([{ call: 'G4ABC', band: '20m', mode: 'RTTY' }]);
  expect(1000 * records[0].freq).toBeCloseTo(14_078, 1);

  // What is not logged outlasts a crash.
  await api('PATCH', 'studio/partner', first);
  shack.run.child.kill('SIGKILL');
  await shack.run.ended;
  expect((await (await startShack(['loopback'], { home })).api('GET', 'studio')).body.partner).toMatchObject(first);
});
