import type { Band } from '../../sdk/detection.ts';
import { rounded } from '../../sdk/dsp/math.ts';
import type { Auto } from '../auto/auto.ts';
import type { AutoState, SignalState } from '../view/auto.ts';

const MOST_UNKNOWN = 60;

const edgesOf = ({ lowHz, highHz }: Band): Band => ({ lowHz: Math.round(lowHz), highHz: Math.round(highHz) });

export function autoState(auto: Auto | undefined): AutoState {
  const signals = (auto?.finds ?? []).flatMap((find): SignalState[] => {
    const { id, pluginId: plugin, frequencyHz, reason, slot, dismissed, trusted } = find;
    const status = dismissed ? 'dismissed' : !slot ? 'waiting' : slot.order.found ? 'reading' : 'pinned';
    const figures = { confidence: rounded(find.confidence, 2), startSeconds: rounded(find.startSeconds, 1) };
    return slot || trusted
      ? [{ id, plugin, frequencyHz, ...edgesOf(find), ...figures, reason, status, instance: slot?.id ?? null }]
      : [];
  });
  return { on: !!auto, signals, unknown: (auto?.unknown ?? []).slice(0, MOST_UNKNOWN).map(edgesOf) };
}
