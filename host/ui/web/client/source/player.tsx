import type { JSX } from 'preact';
import { formatDuration } from '../../../../common/text.ts';
import type { PlayerState } from '../../../../common/view/state.ts';
import { IconButton, Slider } from '../shared/parts.tsx';
import { change, state } from '../shared/store.ts';

const set = (changes: Partial<PlayerState>): Promise<void> => change('PATCH', 'player', changes);

/** Pause, seek and loop, for a file. */
export function Transport({ player }: { player: PlayerState }): JSX.Element {
  const { loop, positionSeconds, lengthSeconds } = player;
  const still = player.paused || state.value.source.ended;
  return (
    <section class="transport" aria-label="Player">
      <IconButton
        icon={still ? 'play' : 'pause'}
        label={still ? 'Play' : 'Pause'}
        onClick={() => set({ paused: !still })}
      />
      <IconButton
        icon="reload"
        label="Play from the start"
        onClick={() => set({ positionSeconds: 0, paused: false })}
      />
      <IconButton icon="loop" label="Loop" pressed={loop} onClick={() => set({ loop: !loop })} />
      <Slider
        label="Position"
        value={positionSeconds}
        range={[0, lengthSeconds, 0.1]}
        shown={(seconds) => `${formatDuration(seconds)} / ${formatDuration(lengthSeconds)}`}
        onRelease={(seconds) => set({ positionSeconds: seconds })}
      />
    </section>
  );
}
