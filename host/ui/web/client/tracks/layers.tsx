/** What the map's two layers share. */

import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Position } from '../../../../../sdk/locator.ts';
import { Button } from '../shared/parts.tsx';
import { state } from '../shared/store.ts';
import { storedText } from '../shared/stored.ts';
import { type SettingsAnswer, settings, useAnswer } from '../station/data.ts';
import { Editor } from '../station/editor.tsx';
import { SECTIONS } from '../station/publishing.tsx';

const LAYERS = ['Objects', 'Stations heard'];

export const layer = storedText('sessionStorage', 'map-layer', LAYERS[0]);

function choose(name: string): void {
  layer.value = name;
}

/** The state comes twice a second, and the map need not be drawn for each. */
export function useHome(): Position | undefined {
  const { position } = state.value.station;
  return useMemo(() => position, [position?.latitude, position?.longitude]);
}

function StationEditor({ onClose }: { onClose(): void }): JSX.Element | null {
  const answer = useAnswer<SettingsAnswer>('settings');
  if (!answer) return null;
  settings.value = answer;
  return <Editor editing={{ ...SECTIONS.station, section: 'station' }} onClose={onClose} />;
}

export function LayerChoice(): JSX.Element {
  const [editing, setEditing] = useState(false);
  return (
    <div class="choices">
      {LAYERS.map((name) => (
        <button key={name} type="button" aria-pressed={name === layer.value} onClick={() => choose(name)}>
          {name}
        </button>
      ))}
      <Button onClick={() => setEditing(true)}>{state.value.station.position ? 'Station' : 'Set your position'}</Button>
      {editing && <StationEditor onClose={() => setEditing(false)} />}
    </div>
  );
}
