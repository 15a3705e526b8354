import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { Button, IconButton } from '../shared/parts.tsx';
import { chiming, settings, toggleChime, unattended, useSettings } from '../station/data.ts';
import { arrange, arrangement, SIDES } from './arrangement.ts';
import { GoLive } from './live.tsx';
import { StreamsDialog } from './streams.tsx';
import { OwnPictures, SitePicture, StreamPicture } from './tiles.tsx';

interface Source {
  key: string;
  name: string;
  group: string;
  show(sound: { audible: boolean; onSound(): void }): JSX.Element;
}

function sourcesNow(): Source[] {
  const streams = (settings.value?.settings.streams ?? []).map(
    (stream): Source => ({
      ...{ key: `stream ${stream.name}`, name: `${stream.name}`, group: `${stream.group ?? 'Streams'}` },
      show: (sound) => <StreamPicture stream={stream} {...sound} />,
    }),
  );
  const sites = (unattended.value?.sites ?? [])
    .filter(({ own }) => !own)
    .map((site) => ({
      key: `site ${site.name}`,
      name: site.name,
      group: 'Sites',
      show: () => <SitePicture site={site} />,
    }));
  return [
    ...streams,
    ...sites,
    { key: 'own', name: 'Our latest pictures', group: 'Sites', show: () => <OwnPictures /> },
  ];
}

const groupsOf = (sources: Source[]): string[] => [...new Set(sources.map(({ group }) => group))];

function toggleFullScreen(element: HTMLElement | null): unknown {
  return document.fullscreenElement === element ? document.exitFullscreen() : element?.requestFullscreen();
}

interface TileProps {
  source: Source | undefined;
  sources: Source[];
  audible: boolean;
  onChoose(key: string): void;
  onSound(): void;
}

function Tile({ source, sources, onChoose, ...sound }: TileProps): JSX.Element {
  const tile = useRef<HTMLLIElement>(null);
  return (
    <li ref={tile} aria-label={source?.name ?? 'Empty tile'}>
      <header>
        <select
          aria-label="Shows"
          value={source?.key ?? ''}
          onChange={({ currentTarget }) => onChoose(currentTarget.value)}
        >
          <option value="">Nothing</option>
          {groupsOf(sources).map((group) => (
            <optgroup key={group} label={group}>
              {sources
                .filter((one) => one.group === group)
                .map(({ key, name }) => (
                  <option key={key} value={key}>
                    {name}
                  </option>
                ))}
            </optgroup>
          ))}
        </select>
        {source && document.fullscreenEnabled && (
          <IconButton icon="enlarge" label="Full screen" onClick={() => toggleFullScreen(tile.current)} />
        )}
      </header>
      <div key={source?.key}>{source?.show(sound)}</div>
    </li>
  );
}

export function WallView(): JSX.Element {
  useSettings();
  const [audible, setAudible] = useState<number>();
  const [listing, setListing] = useState(false);
  const grid = useRef<HTMLUListElement>(null);
  const { side, chosen } = arrangement.value;
  const sources = sourcesNow();
  const spare = sources.filter(({ key }) => !chosen.slice(0, side ** 2).includes(key));
  const shown = Array.from({ length: settings.value ? side ** 2 : 0 }, (_, at) =>
    chosen[at] === '' ? undefined : (sources.find(({ key }) => key === chosen[at]) ?? spare.shift()),
  );
  const choose = (at: number, key: string): void =>
    arrange({ chosen: shown.map((source, place) => (place === at ? key : (source?.key ?? chosen[place] ?? null))) });
  function showGroup(select: HTMLSelectElement): void {
    const members = sources.filter(({ group }) => group === select.value);
    arrange({ chosen: Array.from({ length: Math.max(...SIDES) ** 2 }, (_, at) => members[at]?.key ?? '') });
    select.value = '';
  }
  return (
    <main class="video-wall">
      <header>
        {SIDES.map((one) => (
          <Button
            key={one}
            aria-label={`${one ** 2} at once`}
            aria-pressed={one === side}
            onClick={() => arrange({ side: one })}
          >
            {one ** 2}
          </Button>
        ))}
        {groupsOf(sources).length > 2 && (
          <select aria-label="Show a group" onChange={({ currentTarget }) => showGroup(currentTarget)}>
            <option value="">Group…</option>
            {groupsOf(sources).map((group) => (
              <option key={group}>{group}</option>
            ))}
          </select>
        )}
        <IconButton icon="bell" label="Chime for a new picture" pressed={chiming.value} onClick={toggleChime} />
        {document.fullscreenEnabled && (
          <IconButton icon="enlarge" label="All on the full screen" onClick={() => toggleFullScreen(grid.current)} />
        )}
        <Button primary={settings.value?.settings.streams.length === 0} onClick={() => setListing(true)}>
          Streams…
        </Button>
        {settings.value && <GoLive />}
      </header>
      <ul ref={grid} aria-label="Tiles" style={{ '--side': side }}>
        {shown.map((source, at) => (
          <Tile
            key={at}
            {...{ source, sources }}
            audible={at === audible}
            onChoose={(key) => choose(at, key)}
            onSound={() => setAudible(at === audible ? undefined : at)}
          />
        ))}
      </ul>
      {listing && settings.value && <StreamsDialog onClose={() => setListing(false)} />}
    </main>
  );
}
