import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatFrequency } from '../../../../../sdk/units.ts';
import type { State } from '../../../../common/view/state.ts';
import type { Channel, ListedChannel } from '../../../../common/view/unattended.ts';
import { UNIT_QUESTION, UNITS } from '../../../../services/station/common/frequency.ts';
import { writeChannel } from '../../../../services/station/common/modes.ts';
import { command, request } from '../shared/api.ts';
import { Button, IconButton } from '../shared/parts.tsx';
import { change, latest, listening, plugins } from '../shared/store.ts';
import { useAnswer } from './data.ts';
import type { PartProps } from './editor.tsx';
import { FileButton, Heading, modeTitle, RemoveButton } from './pieces.tsx';
import { scheduleEditing } from './schedule.tsx';

const MAX_ROWS = 500;

const describeSettings = (channel: Channel): string =>
  Object.entries(writeChannel(channel).settings)
    .flatMap(([key, text]) => (text ? `${key} ${text}` : []))
    .join(' · ');

export async function tune(channel: Channel): Promise<void> {
  const state = await command<State>('POST', 'station/tune', channel);
  if (!state) return;
  latest.value = state;
  location.hash = 'receiver';
}

function Row({ channel, edit }: { channel: ListedChannel } & PartProps): JSX.Element {
  const { name, frequencyHz, mode, index } = channel;
  const deletePreset = (): unknown =>
    confirm(`Delete the preset ${name}?`) && change('DELETE', `plugins/${mode}/presets/${encodeURIComponent(name)}`);
  return (
    <li>
      <Button class="row channel" title="Tune and load" onClick={() => tune(channel)}>
        <b>{name}</b>
        <span class="figure">{formatFrequency(frequencyHz)}</span>
        <span>{modeTitle(mode)}</span>
        <span class="aside">{describeSettings(channel)}</span>
      </Button>
      <Button class="quiet" onClick={() => edit({ ...scheduleEditing('either'), written: writeChannel(channel) })}>
        Schedule
      </Button>
      <IconButton
        icon={index === null ? 'add' : 'sliders'}
        label={index === null ? `Copy ${name} to your own` : `Change ${name}`}
        onClick={() =>
          edit({
            title: 'Frequency',
            section: 'frequencies',
            ...(index === null ? { written: writeChannel(channel) } : { index }),
          })
        }
      />
      {index === null ? (
        <IconButton icon="trash" label={`Delete ${name}`} onClick={deletePreset} />
      ) : (
        <RemoveButton section="frequencies" index={index} name={name} />
      )}
    </li>
  );
}

export function Frequencies({ edit }: PartProps): JSX.Element {
  const channels = useAnswer<ListedChannel[]>('frequencies', plugins.value) ?? [];
  const [sought, setSought] = useState('');
  const [outcome, setOutcome] = useState<{ text: string; failed?: boolean; asksAbout?: File }>();
  const words = sought.toLowerCase().split(/\s+/);
  const found = channels.filter(({ name, frequencyHz, mode }) => {
    const text =
      `${name} ${formatFrequency(frequencyHz)} ${frequencyHz / 1e6} ${mode} ${modeTitle(mode)}`.toLowerCase();
    return words.every((word) => text.includes(word));
  });
  const load = (file: File, query = ''): unknown =>
    request<{ added: number; known: number; notes: string[] }>('POST', `station/frequencies.csv${query}`, file).then(
      ({ added, known, notes }) =>
        setOutcome({
          text: [`${file.name}: ${added} added${known ? `, ${known} known already` : ''}`, ...notes].join('; '),
        }),
      ({ message }) =>
        setOutcome(
          message.endsWith(UNIT_QUESTION)
            ? { text: `${file.name}: ${message}`, asksAbout: file }
            : { text: `${file.name}: ${message}. Nothing was added.`, failed: true },
        ),
    );
  const add = (): void =>
    edit({
      title: 'Frequency',
      section: 'frequencies',
      written: { frequency: formatFrequency(listening.value.frequencyHz) },
    });
  const groups = {
    Yours: found.filter(({ index }) => index !== null),
    Presets: found.filter(({ index }) => index === null),
  };
  return (
    <>
      <Heading title="Frequencies">
        <input
          type="search"
          aria-label="Search the frequencies"
          placeholder="Search"
          onInput={({ currentTarget }) => setSought(currentTarget.value)}
        />
        <FileButton label="Import CSV" onFile={load} />
        <a href="api/station/frequencies.csv">Export CSV</a>
        <Button primary onClick={add}>
          Add
        </Button>
      </Heading>
      {outcome && (
        <p class={outcome.failed ? 'error' : undefined} role="status">
          {outcome.text}
        </p>
      )}
      {outcome?.asksAbout && (
        <div class="choices">
          {UNITS.map((unit) => (
            <Button key={unit} onClick={() => load(outcome.asksAbout as File, `?unit=${unit}`)}>
              {unit}
            </Button>
          ))}
        </div>
      )}
      {Object.entries(groups).map(
        ([title, group]) =>
          group.length > 0 && (
            <section key={title}>
              <h3>{title}</h3>
              <ul class="rows" aria-label={title}>
                {group.slice(0, MAX_ROWS).map((channel, at) => (
                  <Row key={`${at} of ${group.length}`} channel={channel} edit={edit} />
                ))}
              </ul>
              {group.length > MAX_ROWS && <p>Search to see the other {group.length - MAX_ROWS}.</p>}
            </section>
          ),
      )}
      {found.length === 0 && <p class="empty">{sought ? 'Nothing matches.' : 'Add a frequency, or import a list.'}</p>}
    </>
  );
}
