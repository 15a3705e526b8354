/** A whole receiver in the test's process, on a radio whose samples are the clock and depend on its tuning. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { Catalog } from '../../../../host/engine/plugins/catalog.ts';
import { openSource } from '../../../../host/engine/sources/index.ts';
import { Session } from '../../../../host/receiver/session/session.ts';
import { Log } from '../../../../host/receiver/store/log.ts';
import { Logbook } from '../../../../host/receiver/store/logbook.ts';
import { SettingsFile } from '../../../../host/receiver/store/settings.ts';
import { openUnattended } from '../../../../host/services/station/index.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const BLOCK_MS = 250;
/** With nothing on the air, time is skipped in steps of this, as samples that were lost. */
const SILENT_STEP_MS = 60_000;
const MARGIN_MS = 2000;

/**
 * A transmission has `startMs`, `frequencyHz`, and either `samples` at the radio's rate or the `seconds` of a carrier.
 * `shiftHz(timeMs)` moves it. The test's file must mock `host/engine/sources/index.ts` with `{ spy: true }`.
 */
export function openAir({ nowMs, transmissions, rateHz = 12_000, plugins = [], nature = 'live' }) {
  const home = scratchFolder();
  vi.stubEnv('SKYWAVE_HOME', home);
  const air = { home, nowMs, tunedHz: [], notices: [], start, write };
  const endOf = ({ startMs, samples, seconds = samples.length / 2 / rateHz }) => startMs + 1000 * seconds;
  let seed = 1;

  function render(centerHz) {
    const iq = new Float32Array((2 * BLOCK_MS * rateHz) / 1000).map(() => {
      seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
      return 0.004 * (seed / 2 ** 32 - 0.5);
    });
    for (const one of transmissions) {
      const offsetHz = one.frequencyHz + (one.shiftHz?.(air.nowMs + BLOCK_MS / 2) ?? 0) - centerHz;
      if (Math.abs(offsetHz) > rateHz / 2) continue;
      const [first, count] = [air.nowMs, endOf(one)].map((ms) => Math.round(((ms - one.startMs) * rateHz) / 1000));
      for (let n = Math.max(0, -first); n < iq.length / 2 && first + n < count; n++) {
        one.phase = (one.phase ?? 0) + (2 * Math.PI * offsetHz) / rateHz;
        const [i, q] = one.samples ? [one.samples[2 * (first + n)], one.samples[2 * (first + n) + 1]] : [1, 0];
        iq[2 * n] += 0.1 * (i * Math.cos(one.phase) - q * Math.sin(one.phase));
        iq[2 * n + 1] += 0.1 * (i * Math.sin(one.phase) + q * Math.cos(one.phase));
      }
    }
    return iq;
  }

  function write(settings) {
    writeFileSync(join(home, 'station.yaml'), settings);
  }

  /** `specs` are the user's own plugins; without them it has those of the last run. */
  async function start(specs?) {
    const run = { untilMs: air.nowMs, tick: undefined, ticking: false, retunes: [], wake: () => {}, reached: () => {} };
    async function* chunks(centerHz) {
      for (let tickedMs = air.nowMs; ; ) {
        const retune = run.retunes.shift();
        if (retune) {
          centerHz = retune.centerHz;
          air.tunedHz.push(centerHz);
          yield { centerHz };
          retune.done();
        } else if (run.ticking || air.nowMs >= run.untilMs) {
          if (!run.ticking) run.reached();
          await new Promise((resolve) => Object.assign(run, { wake: resolve }));
        } else {
          const toCome = transmissions.filter((one) => endOf(one) + MARGIN_MS > air.nowMs);
          const nextMs = Math.min(run.untilMs, ...toCome.map(({ startMs }) => startMs - MARGIN_MS));
          const silentMs = Math.min(SILENT_STEP_MS, nextMs - air.nowMs);
          yield silentMs > 0 ? { lostSamples: (silentMs * rateHz) / 1000 } : [render(centerHz)];
          air.nowMs += silentMs > 0 ? silentMs : BLOCK_MS;
          if (Math.abs(air.nowMs - tickedMs) < 1000) continue;
          tickedMs = air.nowMs;
          run.ticking = true;
          run.tick().then(() => Object.assign(run, { ticking: false }).wake());
        }
      }
    }
    const tune = (centerHz) => new Promise((done) => run.retunes.push({ centerHz, done }) && run.wake());
    // Like a radio, it comes up where it was left.
    const centerHz = air.tunedHz.at(-1) ?? 10e6;
    vi.mocked(openSource).mockResolvedValue({
      ...{ name: 'air', nature, paced: false, kind: 'iq', tracks: 1, notes: [], rateHz, centerHz },
      ...{ startMs: air.nowMs, chunks: chunks(centerHz), tuner: { lowHz: 1e5, highHz: 2e9, tune }, close() {} },
    });
    const logbook = new Logbook(join(home, 'log'));
    await logbook.opened;
    const log = new Log(join(home, 'log'));
    const settings = new SettingsFile(join(home, 'settings.json'));
    const session = new Session({ catalog: await Catalog.open(plugins), logbook, settings, watched: false });
    session.on('notice', (text) => air.notices.push(text));
    const clock = { now: () => air.nowMs, run: (tick) => Object.assign(run, { tick }).wake };
    const unattended = await openUnattended(session, {}, clock);
    session.services.push(unattended);
    await session.start({ key: 'air', specs: specs && (() => specs) });
    await unattended.start();
    let stopped: Promise<void> | undefined;
    const stop = () => {
      stopped ??= session.close().then(() => logbook.close());
      return stopped;
    };
    onTestFinished(stop);
    return {
      ...{ session, unattended, stop, log },
      loaded: () =>
        [...session.decoders]
          .filter(({ onStandby }) => !onStandby)
          .map(({ spec }) => `${spec.pluginId}@${spec.frequencyHz}`),
      runUntil: (untilMs) => new Promise((reached) => Object.assign(run, { untilMs, reached }).wake()),
    };
  }
  return air;
}
