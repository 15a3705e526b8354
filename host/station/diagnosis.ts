/** When nothing decodes: what was there, and what to try. */

import { formatFrequency } from '../../sdk/units.ts';
import { describeCoverage } from './placement.ts';
import type { Station } from './station.ts';
import { findSignals } from './strongest.ts';

const SILENT_DB = -100;
/** Above floats on the scale of 16-bit integers. */
const ABSURD_DB = 100;
const FAINT_DB = -65;
const CLIPPED_SHARE = 0.01;
const SHORT_SECONDS = 3;
const SIGNAL_WIDTH_HZ = 600;
const MOST_SIGNALS = 3;

const signed = (db: number): string => `${Math.round(db) < 0 ? '−' : ''}${Math.abs(Math.round(db))}`;

function describeSource({ source, seconds }: Station): string {
  const kind = source.kind === 'iq' ? 'IQ' : 'audio';
  return `${seconds.toFixed(1)} s of ${kind} at ${source.rateHz} samples a second, ${describeCoverage(source)}`;
}

/** `tuneWith` spells the option that would tune to a frequency. */
export function diagnose(station: Station, tuneWith?: (frequencyHz: number) => string): string[] {
  const { source, level, seconds } = station;
  const heading = `Nothing was decoded from ${source.name}`;
  if (seconds === 0) return [`${heading}: it holds no samples.`];
  const seen = [describeSource(station)];
  const advice: string[] = [];
  if (level.levelDb < SILENT_DB) {
    return [`${heading}: it is silent (${seen[0]}).`, 'Check that the right input was recorded, and not muted.'];
  }

  const clipped = level.clippedShare >= CLIPPED_SHARE;
  seen.push(
    `level ${signed(level.levelDb)} dBFS, ${clipped ? `${Math.round(100 * level.clippedShare)} % of samples clipped` : 'no clipping'}`,
  );
  if (clipped) advice.push('lower the gain: the signal is clipped');
  if (level.levelDb > ABSURD_DB) advice.push('another --format: these samples do not look like floats');
  if (level.levelDb < FAINT_DB) advice.push('raise the gain: the level is very low');
  if (seconds < SHORT_SECONDS) advice.push('a longer recording: decoders need a few seconds to lock');

  const signals = findSignals(station.survey.collect(), SIGNAL_WIDTH_HZ, MOST_SIGNALS).map(
    ({ frequencyHz, snrDb }) => ({ hz: 10 * Math.round((frequencyHz + (source.centerHz ?? 0)) / 10), snrDb }),
  );
  if (signals.length === 0) {
    seen.push('no signal stands out of the noise');
    advice.push('check the antenna and the tuning; for raw samples, check --format and --rate');
  } else {
    seen.push(
      `strongest: ${signals.map(({ hz, snrDb }) => `${formatFrequency(hz)} (SNR ${signed(snrDb)} dB)`).join(', ')}`,
    );
    const slots = [...station.slots];
    const isTuned = (hz: number): boolean =>
      slots.some(({ order }) => Math.abs((order.frequencyHz ?? Infinity) - hz) < SIGNAL_WIDTH_HZ / 10);
    const untried = signals.find(({ hz }) => !isTuned(hz));
    if (untried && tuneWith)
      advice.push(`${tuneWith(untried.hz)} to tune to ${untried === signals[0] ? 'the strongest' : 'another'} signal`);
    if (slots.some(({ order }) => Object.keys(order.settings ?? {}).length > 0)) advice.push('leaving out --set');
    const others = [...station.catalog.plugins.keys()].filter((id) =>
      slots.every(({ order }) => order.pluginId !== id),
    );
    if ([...station.attachments].some(({ loadsPlugins }) => loadsPlugins))
      advice.push(`--mode, to name it: a decoder reads weaker signals than auto can tell apart`);
    else if (others.length > 0) advice.push(`auto, or another mode: ${others.join(', ')}`);
  }
  const list = (title: string, items: string[]): string[] =>
    items.map((item, at) => `  ${(at ? '' : title).padEnd(6)}${item}`);
  return [`${heading}.`, ...list('Seen:', seen), ...list('Try:', advice)];
}
