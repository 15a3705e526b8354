/** The band menu, and tuning in steps. */
import type { JSX } from 'preact';
import { bandOfDial, bandsWithin, formatStep, listeningIn, STEPS_HZ } from '../../../common/view/band-plan.ts';
import { onRaster } from '../../../common/view/listening.ts';
import { IconButton } from './shared/parts.tsx';
import { listen, listening, state, tuneDial } from './shared/store.ts';

function BandMenu(): JSX.Element | null {
  const bands = bandsWithin(state.value.source);
  if (bands.length === 0) return null;
  const groups = [...new Set(bands.map(({ group }) => group))];
  function goTo(name: string): void {
    const band = bands.find((one) => one.name === name);
    if (!band) return;
    listen(listeningIn(band));
    tuneDial(band.dialHz);
  }
  // The present band only heads the menu, so that choosing it again still brings its mode and step.
  return (
    <select aria-label="Band" value="" onChange={({ currentTarget }) => goTo(currentTarget.value)}>
      <option value="" hidden>
        {bandOfDial(bands, listening.value)?.name ?? 'Band'}
      </option>
      {groups.map((group) => (
        <optgroup key={group} label={group}>
          {bands.map((band) => band.group === group && <option key={band.name}>{band.name}</option>)}
        </optgroup>
      ))}
    </select>
  );
}

export function BandControls(): JSX.Element {
  const { frequencyHz, stepHz } = listening.value;
  const step = (steps: number) => () => tuneDial(onRaster(frequencyHz, stepHz, steps));
  return (
    <div class="bands">
      <BandMenu />
      {stepHz !== null && <IconButton icon="minus" label="A step down" onClick={step(-1)} />}
      <select
        aria-label="Tuning step"
        title="Tuning step"
        value={stepHz ?? ''}
        onChange={({ currentTarget }) => listen({ stepHz: Number(currentTarget.value) || null })}
      >
        {[...new Set([null, ...STEPS_HZ, stepHz])].map((hz) => (
          <option key={hz} value={hz ?? ''}>
            {formatStep(hz)}
          </option>
        ))}
      </select>
      {stepHz !== null && <IconButton icon="add" label="A step up" onClick={step(1)} />}
    </div>
  );
}
