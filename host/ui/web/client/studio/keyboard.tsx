/** The studio's page for text modes. */

import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { Manifest } from '../../../../../sdk/harness/declaration.ts';
import type { SettingsRecord } from '../../../../../sdk/harness/setting-values.ts';
import { takesTone } from '../../../../../sdk/input.ts';
import { parseQuantity } from '../../../../../sdk/units.ts';
import { printable } from '../../../../common/text.ts';
import { AUDIO_HZ } from '../../../../common/view/transmit.ts';
import { command, toast } from '../shared/api.ts';
import { Button, Dialog, IconButton, Typed } from '../shared/parts.tsx';
import { state } from '../shared/store.ts';
import { Check, Choice, MACRO_HELP, ModeForm, Section } from './controls.tsx';
import { library, senders, settled, transmit, transmitter } from './state.ts';
import { shownCopy, Transcript } from './transcript.tsx';
import { begin, filled, handOver, joined, typedItem, unsent } from './typing.ts';

interface Setup {
  settings?: SettingsRecord;
  audioHz?: number;
}

const chosenId = signal('');
const setups = signal<Record<string, Setup | undefined>>({});

function MacroEditor({ onClose }: { onClose(): void }): JSX.Element {
  const [saved] = useState(library.value.macros);
  const [macros, setMacros] = useState(saved);
  const edit =
    (at: number, key: 'name' | 'text') =>
    ({ currentTarget }: JSX.TargetedEvent<HTMLInputElement | HTMLTextAreaElement>) =>
      setMacros(macros.with(at, { ...macros[at], [key]: currentTarget.value }));
  return (
    <Dialog title="Macros" onClose={onClose}>
      {macros.map(({ name, text }, at) => (
        <div key={`${at} of ${macros.length}`} class="macro">
          <input aria-label="Name" value={name} maxLength={60} onInput={edit(at, 'name')} />
          <textarea aria-label="Text" rows={2} value={text} maxLength={2000} onInput={edit(at, 'text')} />
          <IconButton icon="trash" label="Delete the macro" onClick={() => setMacros(macros.toSpliced(at, 1))} />
        </div>
      ))}
      <pre class="hint">{MACRO_HELP}</pre>
      <div class="abreast" data-edited={macros !== saved || undefined}>
        <Button once onClick={() => setMacros([...macros, { name: 'New', text: '' }])}>
          Add
        </Button>
        <Button primary onClick={async () => (await command('PUT', 'studio/macros', macros)) && onClose()}>
          Save
        </Button>
      </div>
    </Dialog>
  );
}

function Tone({ id, audioHz, onChange }: { id: string; audioHz?: number; onChange(hz?: number): void }): JSX.Element {
  const { kind, centerHz } = state.value.source;
  const heardHz = Math.round(Math.abs((shownCopy(id)?.frequencyHz ?? Infinity) - (centerHz ?? 0)));
  const fits = (hz: number): boolean => hz >= AUDIO_HZ.low && hz <= AUDIO_HZ.high;
  function commit(typed: string): void {
    const hz = parseQuantity(typed);
    if (typed.trim() && !fits(hz ?? 0)) toast(`Give a tone of ${AUDIO_HZ.low} to ${AUDIO_HZ.high} Hz`);
    else onChange(hz);
  }
  return (
    <div class="abreast">
      <Typed
        aria-label="Tone"
        title="The signal's centre in the sound, in Hz"
        placeholder="Usual tone"
        size={9}
        value={`${audioHz ?? ''}`}
        onCommit={commit}
      />
      {kind === 'audio' && fits(heardHz) && heardHz !== audioHz && (
        <Button onClick={() => onChange(heardHz)}>Answer at {heardHz} Hz</Button>
      )}
    </div>
  );
}

/** What only announces another mode carries no text. */
const textModes = (): Manifest[] => senders('text').filter(({ announcements }) => !announcements);

/** The one last chosen, or else one that is running. */
export function chosenMode(): Manifest | undefined {
  const all = textModes();
  const typed = all.filter(({ sending }) => sending?.keyboard);
  const running = typed.find(({ id }) => state.value.instances.some(({ plugin }) => plugin === id));
  return all.find(({ id }) => id === chosenId.value) ?? running ?? typed[0] ?? all[0];
}

export function Keyboard(): JSX.Element {
  const [editing, setEditing] = useState(false);
  const box = useRef<HTMLTextAreaElement>(null);
  const manifest = chosenMode();
  if (!manifest) return <p class="empty">No plugin sends text.</p>;
  const { id, title, sending, input } = manifest;
  const announcer = senders('text').find(({ announcements }) => announcements);
  const setup = setups.value[id] ?? {};
  const typing = typedItem.value?.typing;
  const characters = [...(typing?.text ?? '')];
  function set(changes: Setup): void {
    setups.value = { ...setups.value, [id]: { ...setup, ...changes } };
  }
  function type(text: string): void {
    unsent.value = text;
    handOver();
  }
  async function insert(text: string): Promise<void> {
    await settled();
    const macro = filled(text, title);
    if (macro) type(joined(unsent.value, macro));
    box.current?.focus();
  }
  function start(asTyped: boolean): Promise<unknown> {
    box.current?.focus();
    return begin({ plugin: id, ...setup }, title, asTyped);
  }
  return (
    <div class="workshop">
      <div class="bench">
        <Transcript plugin={id} />
        {typing && (
          <pre class="going" role="status" aria-label="Being sent">
            <mark>{printable(characters.slice(0, typing.taken).join(''))}</mark>
            {printable(characters.slice(typing.taken).join(''))}
          </pre>
        )}
        <textarea
          ref={box}
          aria-label="Text to send"
          rows={5}
          placeholder={typing?.open ? 'Each word goes out as you finish it' : 'Type ahead'}
          spellcheck={false}
          value={unsent.value}
          onInput={({ currentTarget }) => type(currentTarget.value)}
        />
        <div class="abreast">
          {library.value.macros.map(({ name, text }, at) => (
            <Button key={at} title={text} onClick={() => insert(text)}>
              {name}
            </Button>
          ))}
          <Button class="quiet" onClick={() => setEditing(true)}>
            Edit macros…
          </Button>
          <span class="gap" />
          {sending?.keyboard && !typing && (
            <Button title="Stay on the air, and send each word as it is typed" onClick={() => start(true)}>
              Type live
            </Button>
          )}
          {typing?.open ? (
            <Button primary title="Send the rest, and stop" onClick={() => handOver(true)}>
              Over
            </Button>
          ) : (
            <Button primary disabled={!unsent.value.trim()} onClick={() => start(false)}>
              Transmit
            </Button>
          )}
        </div>
      </div>
      <aside>
        <Section title="Mode">
          <Choice
            label="Plugin"
            value={id}
            options={textModes().map((one) => [one.id, one.title])}
            onChange={(next) => {
              chosenId.value = next;
            }}
          />
          {takesTone(input) && <Tone id={id} audioHz={setup.audioHz} onChange={(audioHz) => set({ audioHz })} />}
          <ModeForm manifest={manifest} given={setup.settings} onChange={(settings) => set({ settings })} />
          {announcer && (
            <Check
              label={`Send ${announcer.title} first`}
              value={transmitter.value.settings.announce}
              onChange={(announce) => transmit('PATCH', 'settings', { announce })}
            />
          )}
        </Section>
      </aside>
      {editing && <MacroEditor onClose={() => setEditing(false)} />}
    </div>
  );
}
