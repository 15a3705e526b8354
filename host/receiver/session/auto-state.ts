import type { Band } from '../../../sdk/detection.ts';
import { rounded } from '../../../sdk/dsp/math.ts';
import { dialOf } from '../../auto/analogue-dial.ts';
import type { Auto } from '../../auto/auto.ts';
import { counted } from '../../common/text.ts';
import type { AnalogueState, AutoState, SignalState } from '../../common/view/auto.ts';

const MAX_UNKNOWN = 60;
const MAX_ANALOGUE = 200;

const edgesOf = ({ lowHz, highHz }: Band): Band => ({ lowHz: Math.round(lowHz), highHz: Math.round(highHz) });

export function autoState(auto: Auto): AutoState {
  if (!auto.isOn) return { on: false, signals: [], analogue: [], unknown: [], behindSeconds: 0 };
  const signals = auto.identified.flatMap((signal): SignalState[] => {
    const { id, mode: plugin, frequencyHz, reason, decoder, dismissed, trusted } = signal;
    const status = dismissed ? 'dismissed' : !decoder ? 'waiting' : decoder.owner === 'auto' ? 'reading' : 'pinned';
    const figures = { confidence: rounded(signal.confidence, 2), startSeconds: rounded(signal.startSeconds, 1) };
    const tuned = decoder?.spec.corrects
      ? { frequencyHz: decoder.spec.frequencyHz ?? frequencyHz, reason: 'your choice' }
      : { frequencyHz, reason };
    return decoder || trusted
      ? [{ id, plugin, ...tuned, ...edgesOf(signal), ...figures, status, instance: decoder?.id ?? null }]
      : [];
  });
  const { unidentified } = auto;
  const analogue = unidentified.flatMap((signal): AnalogueState[] => {
    const kind = signal.measurement?.analogue;
    return kind ? [{ analogue: kind, frequencyHz: dialOf(signal), ...edgesOf(signal) }] : [];
  });
  const unknown = unidentified.filter(({ measurement }) => !measurement?.analogue);
  return {
    on: true,
    signals,
    analogue: analogue.slice(0, MAX_ANALOGUE),
    unknown: unknown.slice(0, MAX_UNKNOWN).map(edgesOf),
    behindSeconds: Math.floor(auto.behindSeconds),
  };
}

export function autoWarnings({ behindWarning, memoryWarning, identified }: Auto): string[] {
  const waiting = identified.filter(({ decoder, trusted, dismissed }) => trusted && !decoder && !dismissed).length;
  return [
    behindWarning,
    memoryWarning,
    waiting > 0 && `auto has no room for the decoders of ${counted(waiting, 'signal')}`,
  ].filter((text) => typeof text === 'string');
}
