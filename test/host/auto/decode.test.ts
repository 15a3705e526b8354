import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import psk from '../../../plugins/psk/index.ts';
import rtty from '../../../plugins/rtty/index.ts';
import { Mixer, Resampler, realPart, TAU } from '../../../sdk/index.ts';
import { amplify, impair, mix, noise, Random, runEncoder, sequence, silence } from '../../../sdk/testing/index.ts';
import { bleeps, writeBleep } from '../../support/bleep.ts';
import { skywave } from '../../support/cli.ts';
import { writePlugin } from '../../support/plugins.ts';
import { wavBytes } from '../../support/recordings.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { tones } from '../../support/tones.ts';

const TEXT = 'CQ CQ DE N0CALL THE FIRST WORDS ARE NOT LOST';
const DIGITS = '123321132231'.repeat(3);
const IQ = { kind: 'iq', rateHz: 24_000 };
const AUDIO = { kind: 'audio', rateHz: 8000 };

const after = (seconds, recording) => sequence(silence(recording, seconds), recording);
const onAir = (plugin, text, offsetHz, db) => amplify(impair(runEncoder(plugin, text, IQ), { seed: 1, offsetHz }), db);

test("a folder with no other argument: each signal is read from its start, a stranger's too, and summed up", async () => {
  const [cwd, plugins] = [scratchFolder(), scratchFolder()];
  writeBleep(plugins);
  mkdirSync(join(cwd, 'night'));
  const band = mix(
    noise(IQ, 22, 1, -70),
    after(2, onAir(rtty, TEXT, -7300, -12)),
    // Another mode follows on the same frequency.
    after(12.5, onAir(psk, 'second over de N0CALL', -7300, -42)),
    after(9, bleeps(DIGITS, 'iq', IQ.rateHz, 4100)),
    tones('iq', IQ.rateHz, 22, [9000, 0.01]),
  );
  writeFileSync(join(cwd, 'night', '1 <band>.wav'), wavBytes(band));
  writeFileSync(join(cwd, 'night', '2.wav'), wavBytes(noise(AUDIO, 3, 2)));
  writeFileSync(join(cwd, 'night', 'notes.txt'), 'not a recording');
  const run = await skywave(['decode', 'night', '--plugins', plugins, '--iq', '--json', '--report'], { cwd });

  expect(run.textOf('rtty').trim()).toBe(TEXT);
  expect(run.textOf('psk').trim()).toBe('second over de N0CALL');
  expect(run.events.filter(({ type }) => type === 'message').map(({ text }) => text)).toEqual([`<b>${DIGITS}`]);
  const summary = run.events.filter(({ plugin }) => plugin === 'auto');
  const rounded = summary.map(({ fields, frequencyHz, at }) => [
    fields.mode,
    Math.round(frequencyHz / 100),
    Math.round(at / 2),
  ]);
  expect(rounded).toEqual([
    ['rtty', -73, 1],
    ['psk', -73, 6],
    ['bleep', 41, 4],
    [null, 90, 0],
  ]);
  expect(summary[3].fields).toMatchObject({
    analogue: 'spur',
    endAt: expect.closeTo(22, 0),
    widthHz: expect.closeTo(30, -2),
  });
  expect(run.stderr).toMatch(
    /Found in 0:22 of .*\n +rtty +-7300 Hz +260 Hz wide +0:0[12]–0:1[01].*Analogue:\n +spur +9000 Hz/s,
  );
  expect(run.stderr.indexOf('2.wav')).toBeGreaterThan(run.stderr.indexOf('Analogue'));
  expect(run.stderr).not.toContain('notes.txt');

  const page = readFileSync(join(cwd, 'night-report.html'), 'utf8');
  expect(page.match(/class="box/g)).toHaveLength(4);
  expect(page).toContain(`<pre>${TEXT}</pre>`);
  expect(page).toContain('<img alt="Spectrogram" src="data:image/png');
  expect(page).toContain(`&#60;b&#62;${DIGITS}`);
  expect(page).not.toMatch(/<band>|<i>|<script|(src|href)="[^d#]/);
});

test('a plugin whose detect fails is named and left out, and --freq keeps to one signal', async () => {
  const plugins = scratchFolder();
  writeBleep(plugins, 'process.exit(3);');
  const both = [1000, 2200].map((centerHz) => amplify(runEncoder(rtty, `${TEXT} ${centerHz}`, { centerHz }), -10));
  const run = await skywave(['decode', '-', '--plugins', plugins, '--freq', '2200'], { input: wavBytes(mix(...both)) });
  expect(run.stderr.match(/bleep failed in looking for its signal: it called process.exit\(3\)/g)).toHaveLength(1);
  expect(run.stdout).toMatch(new RegExp(`^rtty 2200 Hz +│ ${TEXT} 2200\\n\\nFound in .*\\n  rtty .*\\n$`));
  expect(run.code).toBe(1);
});

/** Frames of 256 symbols at 2400 Bd in 8PSK on 1800 Hz, of which the first 80 are always the same: as STANAG 4285. */
function serialTone(seconds: number) {
  const random = new Random(1);
  const preamble = Array.from({ length: 80 }, () => 4 * random.below(2));
  const symbols = Array.from({ length: 2400 * seconds }, (_, n) => preamble[n % 256] ?? random.below(8));
  const iq = Float32Array.from(symbols.flatMap((step) => [Math.cos((step * TAU) / 8), Math.sin((step * TAU) / 8)]));
  const filter = new Resampler({ kind: 'iq', inputRateHz: 2400, outputRateHz: AUDIO.rateHz, passHz: 1000 });
  const samples = realPart(new Mixer(AUDIO.rateHz, 1800).process(filter.process(iq)));
  return impair(amplify({ ...AUDIO, samples }, -15), { seed: 1, snrDb: 25 });
}

test("a modem whose frames repeat in a picture's rhythm is no picture", async () => {
  const { events } = await skywave(['decode', '-', '--json'], { input: wavBytes(serialTone(30)) });
  expect(events.map(({ plugin, fields }) => [plugin, fields.mode])).toEqual([['auto', null]]);
});

test('a released plugin with only detect is still asked about a bare carrier', async () => {
  const plugins = scratchFolder();
  const detect = `detect: (iq: Float32Array) => Math.hypot(iq[800], iq[801]) > 0.05 ? { confidence: 0.9, offsetHz: 0, reason: 'a tone' } : undefined,`;
  writePlugin(plugins, 'steady', `emit.message('here', {}); return { process() {} };`, detect);
  const band = mix(noise(IQ, 9, 1, -70), tones('iq', IQ.rateHz, 9, [6000, 0.1]));
  const { events } = await skywave(['decode', '-', '--iq', '--plugins', plugins, '--json'], { input: wavBytes(band) });
  expect(events).toMatchObject([{ text: 'here', frequencyHz: 6000 }, { fields: { mode: 'steady' } }]);
});
