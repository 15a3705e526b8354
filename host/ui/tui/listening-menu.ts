/** The menus of the listener's band, step and sound. */
import { formatFrequency } from '../../../sdk/units.ts';
import { bandsWithin, formatStep, listeningIn, STEPS_HZ } from '../../common/view/band-plan.ts';
import { LISTENING_MODES, type Listening } from '../../common/view/listening.ts';
import type { Session } from '../../receiver/session/session.ts';
import type { MenuItem, Offer } from './overlay.ts';

const item = (session: Session, label: string, changes: Partial<Listening>, detail?: string): MenuItem => ({
  label,
  detail,
  choose: () => session.listen(changes),
});

export function offerModes(session: Session, offer: Offer): void {
  const { blanker, deemphasisUs } = session.state().listening;
  offer('Listening mode', [
    ...LISTENING_MODES.map((mode) => item(session, mode.toUpperCase(), { mode })),
    item(session, '[Noise blanker]', { blanker: !blanker }, blanker ? 'on' : 'off'),
    item(session, '[De-emphasis]', { deemphasisUs: deemphasisUs === 50 ? 75 : 50 }, `${deemphasisUs} µs`),
  ]);
}

export function offerBands(session: Session, offer: Offer): void {
  const { source, listening } = session.state();
  const steps = [null, ...STEPS_HZ].map((stepHz) => item(session, formatStep(stepHz), { stepHz }));
  offer('Band', [
    { label: '[Tuning step]', detail: formatStep(listening.stepHz), choose: () => offer('Tuning step', steps) },
    ...bandsWithin(source).map((band) =>
      item(session, band.name, listeningIn(band), `${band.group}, ${formatFrequency(band.dialHz)}`),
    ),
  ]);
}
