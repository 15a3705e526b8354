import { clamp, toDb } from 'skywave/sdk';
import type { DrmContext } from './declarations.ts';
import type { Facts, Readings } from './facts.ts';
import type { Reception } from './receiver.ts';

const MAX_POINTS = 1000;
/** 64-QAM's corners lie at 1.08. */
const CONSTELLATION_REACH = 1.4;
const ECHO_RANGE_DB = 40;

type Panel = DrmContext['panel'];

export function show(panel: Panel, facts: Facts, readings: Readings, { transport, demodulator }: Reception): void {
  for (const lamp of ['time', 'fac', 'sdc', 'audio'] as const) panel[lamp].set(facts.sync[lamp]);
  const { mode, bandwidthKhz, qam, codec, bitRate } = facts;
  panel.snr.set(readings.signalSnrDb);
  panel.label.set(facts.label);
  panel.offset.set(readings.offsetHz);
  panel.signal.set(`${mode}, ${bandwidthKhz} kHz, ${qam}-QAM${facts.inverted ? ', inverted' : ''}`);
  panel.codec.set(codec);
  panel.rate.set(bitRate && bitRate / 1000);
  panel.path.set(`${readings.delayMs} ms, ${readings.dopplerHz} Hz`);
  panel.utc.set(facts.utc?.replace('T', ' ').replace('Z', '') ?? null);
  panel.services.set(
    facts.services.map(({ number, label, id, language, content, kind }) => ({
      number: `${number}${number === facts.service ? ' ▸' : ''}`,
      label: label ?? id,
      language,
      content: kind === 'data' ? `Data${content ? `: ${content}` : ''}` : content,
    })),
  );
  panel.text.set([facts.problem, facts.text].filter(Boolean).join('\n'));
  const points = transport.cells?.values.subarray(0, 2 * MAX_POINTS) ?? new Float32Array(0);
  panel.constellation.set(points.map((value) => clamp(value / CONSTELLATION_REACH, -1, 1)));
  const { profile } = demodulator.equalizer.echoes;
  const strongest = Math.max(...profile, 1e-30);
  panel.echoes.set(profile.map((power) => Math.max(-1, 1 + (2 * toDb(power / strongest)) / ECHO_RANGE_DB)));
}

export function clear(panel: Panel): void {
  for (const lamp of ['time', 'fac', 'sdc', 'audio'] as const) panel[lamp].set(false);
  for (const key of ['snr', 'label', 'offset', 'signal', 'codec', 'rate', 'path', 'utc'] as const) panel[key].set(null);
  for (const key of ['services', 'constellation', 'echoes'] as const) panel[key].set([]);
  panel.text.set('');
}
