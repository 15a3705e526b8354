import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { formatDuration } from '../../text.ts';
import { MOST_UNREAD } from '../../view/entry.ts';
import { MOST_GAIN_DB } from '../../view/listening.ts';
import { coalesced, command } from './api.ts';
import { Icon, IconButton, Slider, signed } from './parts.tsx';
import { decodeFiles } from './recordings.tsx';
import { change, state, TABS, tab } from './store.ts';

const TAB_NAMES = { receiver: 'Receiver', log: 'Log', gallery: 'Gallery' };

const sendGain = coalesced((gain) => change('PATCH', 'source', gain));

function SourceControls(): JSX.Element {
  const { source, sources } = state.value;
  const file = useRef<HTMLInputElement>(null);
  const choose = (id: string): Promise<void> => change('PUT', 'source', { id });
  async function discard(): Promise<void> {
    if (!confirm(`Delete Skywave's copy of ${source.name}? What was decoded from it stays in the log.`)) return;
    await choose('demo');
    await command('DELETE', `recordings/${encodeURIComponent(source.name)}`);
  }
  return (
    <div class="source">
      <select
        aria-label="Source"
        title={source.notes.join('\n')}
        value={source.id}
        onChange={({ currentTarget }) => choose(currentTarget.value)}
      >
        {sources.map(({ id, name }) => (
          <option key={id} value={id}>
            {name}
          </option>
        ))}
      </select>
      {source.progress !== null && (
        <>
          <span class="reading">{formatDuration(source.seconds)}</span>
          <IconButton icon="reload" label="Play from the start" onClick={() => choose(source.id)} />
        </>
      )}
      {source.id.startsWith('recordings/') && (
        <IconButton icon="trash" label="Delete this recording" onClick={discard} />
      )}
      <Slider
        label="Gain"
        value={source.gainDb}
        range={[-MOST_GAIN_DB, MOST_GAIN_DB, 1]}
        shown={(db) => `${signed(db)} dB`}
        onInput={(gainDb) => sendGain({ gainDb })}
      />
      <button type="button" aria-label="Decode a file" onClick={() => file.current?.click()}>
        <Icon name="upload" /> <span>Decode a file</span>
      </button>
      <input
        ref={file}
        type="file"
        multiple
        hidden
        onChange={({ currentTarget }) => {
          decodeFiles(currentTarget.files);
          currentTarget.value = '';
        }}
      />
    </div>
  );
}

export function Header(): JSX.Element {
  const { unread } = state.value.log;
  return (
    <header class="top">
      <h1>
        <img src="icon.svg" alt="" /> Skywave
      </h1>
      <nav>
        {TABS.map((name) => (
          <a key={name} href={`#${name}`} aria-current={name === tab.value ? 'page' : undefined}>
            {TAB_NAMES[name]}
            {name === 'log' && unread > 0 && (
              <span title="Unread">{unread < MOST_UNREAD ? unread : `${MOST_UNREAD - 1}+`}</span>
            )}
          </a>
        ))}
      </nav>
      <SourceControls />
    </header>
  );
}
