/** The terminal's menus for auto and for the past. */
import { formatFrequency } from '../../../sdk/units.ts';
import { ANALOGUE } from '../../common/view/auto.ts';
import type { Session } from '../../receiver/session/session.ts';
import type { MenuItem, Offer } from './overlay.ts';

export async function offerCandidates(session: Session, signalHz: number, offer: Offer): Promise<void> {
  const { candidates } = await session.identify(signalHz);
  const items = candidates.map(({ plugin, confidence, reason, frequencyHz, settings }) => ({
    label: `${plugin} ${Math.round(100 * confidence)} %`,
    detail: reason,
    choose: () => session.load({ pluginId: plugin, frequencyHz, settings }, session.state().rewindSeconds),
  }));
  offer(
    `What is on ${formatFrequency(signalHz)}?`,
    items.length > 0 ? items : [{ label: 'No decoder knows', choose() {} }],
  );
}

export function offerSignals(session: Session, offer: Offer): void {
  const { on, signals, analogue } = session.state().auto;
  const choices = (id: number): MenuItem[] => [
    {
      label: 'Pin',
      detail: 'keep its decoder when the signal has gone',
      choose: () => session.withAuto((auto) => auto.pin(id)),
    },
    {
      label: 'Dismiss',
      detail: 'read it no more while it lasts',
      choose: () => session.withAuto((auto) => auto.dismiss(id)),
    },
    ...session.manifests.map(({ id: pluginId, title }) => ({
      label: `Correct to ${title}`,
      choose: () => session.withAuto((auto) => auto.correct(id, { pluginId })),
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
      choose: () => session.listen({ frequencyHz, mode: ANALOGUE[kind].mode, instance: null }),
    }));
  offer('Auto', [
    { label: on ? '[Turn off]' : '[Turn on]', choose: () => session.setAuto(!on) },
    ...items,
    ...stations,
  ]);
}
