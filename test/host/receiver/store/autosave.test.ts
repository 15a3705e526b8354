import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Autosave } from '../../../../host/receiver/session/autosave.ts';
import { SettingsFile } from '../../../../host/receiver/store/settings.ts';
import { scratchFolder } from '../../../support/scratch.ts';

test("a scanner's retunes are saved once a minute, and anything else at once", () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const settings = new SettingsFile(join(scratchFolder(), 'settings.json'));
  const play = { key: 'rtlsdr', remembered: { options: {}, gainDb: 0, plugins: [], listening: {} } };
  const autosave = new Autosave(settings, () => play, expect.fail);
  const stored = () => JSON.parse(readFileSync(settings.path, 'utf8')).setups.rtlsdr;
  const change = (changes) => {
    play.remembered = { ...play.remembered, ...changes };
    autosave.soon();
    vi.advanceTimersByTime(500);
  };
  let hz = 100e6;
  /** Gives how many of its steps reached the file. */
  const scan = (seconds) => {
    let saves = 0;
    for (let step = 0; step < 2 * seconds; step++) {
      hz += 25_000;
      const listening = { ...play.remembered.listening, frequencyHz: hz, mode: step % 2 ? 'am' : 'fm' };
      change({ radio: { centerHz: hz, settings: {} }, listening });
      if (stored().radio.centerHz === hz) saves++;
    }
    return saves;
  };

  expect(scan(10)).toBe(20);
  scan(20);
  expect(scan(600)).toBe(10);

  change({ gainDb: 6 });
  expect(stored().gainDb).toBe(6);
  change({ listening: { ...play.remembered.listening, squelchDb: -50 } });
  expect(stored().listening.squelchDb).toBe(-50);

  expect(scan(2)).toBe(0);
  vi.advanceTimersByTime(60_000);
  expect(stored().radio.centerHz).toBe(hz);
  expect(scan(2)).toBe(0);
  autosave.now();
  expect(stored().radio.centerHz).toBe(hz);
});
