/** The terminal's menus for auto and for the past. */
import { formatFrequency } from '../../sdk/units.ts';
import { identify } from '../auto/identify.ts';
import type { Receiver } from '../receiver/receiver.ts';
import { ANALOGUE } from '../view/auto.ts';
import type { MenuItem } from './overlay.ts';

type Offer = (title: string, items: MenuItem[]) => void;

export async function offerCandidates(receiver: Receiver, signalHz: number, offer: Offer): Promise<void> {
  const { candidates } = await identify(receiver.play.station, signalHz);
  const items = candidates.map(({ plugin, confidence, reason, frequencyHz, settings }) => ({
    label: `${plugin} ${Math.round(100 * confidence)} %`,
    detail: reason,
    choose: () => receiver.load({ pluginId: plugin, frequencyHz, settings }, receiver.state().rewindSeconds),
  }));
  offer(
    `What is on ${formatFrequency(signalHz)}?`,
    items.length > 0 ? items : [{ label: 'No decoder knows', choose() {} }],
  );
}

export function offerSignals(receiver: Receiver, offer: Offer): void {
  const { on, signals, analogue } = receiver.state().auto;
  const choices = (id: number): MenuItem[] => [
    {
      label: 'Pin',
      detail: 'keep its decoder when the signal has gone',
      choose: () => receiver.withAuto((auto) => auto.pin(id)),
    },
    {
      label: 'Dismiss',
      detail: 'read it no more while it lasts',
      choose: () => receiver.withAuto((auto) => auto.dismiss(id)),
    },
    ...receiver.manifests.map(({ id: pluginId, title }) => ({
      label: `Correct to ${title}`,
      choose: () => receiver.withAuto((auto) => auto.correct(id, { pluginId })),
    })),
  ];
  const items = signals.map(({ id, plugin, frequencyHz, status, reason }) => {
    const label = `${plugin} ${formatFrequency(frequencyHz)}`;
    return { label, detail: `${status}: ${reason}`, choose: () => offer(label, choices(id)) };
  });
  const stations = analogue
    .toSorted((a, b) => a.frequencyHz - b.frequencyHz)
    .map(({ analogue: kind, frequencyHz }) => ({
      label: `${ANALOGUE[kind].label} ${formatFrequency(frequencyHz)}`,
      detail: 'listen',
      choose: () => receiver.listen({ frequencyHz, mode: ANALOGUE[kind].mode, instance: null }),
    }));
  offer('Auto', [
    { label: on ? '[Turn off]' : '[Turn on]', choose: () => receiver.setAuto(!on) },
    ...items,
    ...stations,
  ]);
}
