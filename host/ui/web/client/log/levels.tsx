import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Picture } from '../../../../../sdk/events.ts';
import { type Edits, histogramOf } from '../../../../services/gallery/edits.ts';
import { Button, Slider } from '../shared/parts.tsx';

/** Auto gives up this share of the pixels at either end. */
const CLIPPED_SHARE = 0.005;

function autoLevels(counts: Uint32Array): Pick<Edits, 'black' | 'white'> {
  let sum = 0;
  const below = Array.from(counts, (count) => (sum += count));
  const [black, white] = [CLIPPED_SHARE, 1 - CLIPPED_SHARE].map((share) =>
    below.findIndex((count) => count >= share * sum),
  );
  return white > black ? { black, white } : { black: 0, white: 255 };
}

interface LevelsProps {
  /** The picture before its levels are changed. */
  picture: Picture;
  edits: Edits;
  onEdit(changes: Partial<Edits>): void;
}

export function Levels({ picture, edits: { black, white, gamma }, onEdit }: LevelsProps): JSX.Element {
  const counts = useMemo(() => histogramOf(picture), [picture]);
  const most = Math.max(...counts);
  // By square roots: a chart's white would else flatten all the rest.
  const outline = Array.from(
    counts,
    (count, level) => `V${(60 * (1 - Math.sqrt(count / most))).toFixed(1)}H${level + 1}`,
  ).join('');
  return (
    <fieldset class="levels" aria-label="Levels">
      <svg viewBox="0 0 256 60" preserveAspectRatio="none" role="img" aria-label="Histogram">
        <path d={`M0,60${outline}V60Z`} />
        <path class="clipped" d={`M0,0H${black}V60H0ZM256,0H${white + 1}V60H256Z`} />
      </svg>
      <Slider
        label="Black"
        value={black}
        range={[0, 254, 1]}
        shown={String}
        onInput={(level) => onEdit({ black: level, white: Math.max(white, level + 1) })}
      />
      <Slider
        label="White"
        value={white}
        range={[1, 255, 1]}
        shown={String}
        onInput={(level) => onEdit({ white: level, black: Math.min(black, level - 1) })}
      />
      <Slider
        label="Gamma"
        value={gamma}
        range={[0.3, 3, 0.05]}
        shown={(value) => value.toFixed(2)}
        onInput={(value) => onEdit({ gamma: value })}
      />
      <Button onClick={() => onEdit(autoLevels(counts))}>Auto levels</Button>
    </fieldset>
  );
}
