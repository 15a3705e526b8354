import type { JSX } from 'preact';
import { formatDuration, printable } from '../../../../common/text.ts';
import { BURST, type QueueItem } from '../../../../common/view/transmit.ts';
import { coalesced, command } from '../shared/api.ts';
import { Button, IconButton, Slider, signed, Typed } from '../shared/parts.tsx';
import { tab } from '../shared/store.ts';
import { Choice } from './controls.tsx';
import { reply } from './reply.tsx';
import { ContactLine } from './sequence.tsx';
import { callSign, ready, settled, studio, transmit, transmitter } from './state.ts';

const OUTPUTS = [
  ['card', 'Sound card'],
  ['file', 'WAV file'],
  ['loopback', 'Loopback'],
] as const;
const WAITS = { waiting: 'waiting', starting: 'starting', slot: 'waiting for its slot' };

const set = (changes: object): Promise<void> => transmit('PATCH', 'settings', changes);
const setLevel = coalesced(set);

function Progress({ item: { id, title, status, seconds, sentSeconds } }: { item: QueueItem }): JSX.Element {
  const time = formatDuration(sentSeconds) + (seconds === null ? '' : ` of ${formatDuration(seconds)}`);
  return (
    <li>
      <span>{printable(title)}</span>
      {status === 'sending' && seconds !== null && (
        <progress aria-label="Sent so far" value={sentSeconds} max={seconds} />
      )}
      <span class="reading">{status === 'sending' ? time : WAITS[status]}</span>
      <IconButton icon="close" label="Abort" onClick={() => transmit('DELETE', `queue/${id}`)} />
    </li>
  );
}

function LastOutcome(): JSX.Element | null {
  const { last } = transmitter.value;
  if (!last) return null;
  const { title, result, detail, recording } = last;
  return (
    <li class={result}>
      <span class="reading">{printable(`${title}: ${detail || result}`)}</span>
      {recording && <a href={`api/recordings/${recording}`}>Save the WAV</a>}
    </li>
  );
}

/** The bar is on every tab while the transmitter is in use, so that Stop is always one click away. */
export function TransmitBar(): JSX.Element | null {
  if (!ready.value) return null;
  const { settings, armed, keyed, queue } = transmitter.value;
  const inStudio = tab.value === 'studio';
  const { heard, beacon, repeater, sequence, offers } = studio.value;
  if (!inStudio && !armed && queue.length === 0 && !sequence?.on && offers.length === 0) return null;
  const newest = heard[0]?.call !== callSign.value ? heard[0] : undefined;
  const automatons = Object.entries({ Beacon: beacon, Repeater: repeater }).filter(([, { on }]) => on);
  const tone = (name: string) => () => command('POST', 'transmit/queue', { tone: name });
  return (
    <section class={`transmit-bar ${keyed ? 'on-air' : ''}`} aria-label="Transmitter">
      <output class="lamp-word">{keyed ? 'On air' : armed ? 'Armed' : 'Off'}</output>
      <Typed
        aria-label="Your call sign"
        placeholder="Your call sign"
        size={11}
        value={settings.callSign}
        onCommit={(typed) => set({ callSign: typed })}
      />
      <Choice label="Output" value={settings.output} options={OUTPUTS} onChange={(output) => set({ output })} />
      <Button
        aria-pressed={armed}
        onClick={() => (armed ? transmit('DELETE', 'armed') : settled().then(() => transmit('PUT', 'armed')))}
      >
        {armed ? 'Disarm' : 'Arm'}
      </Button>
      {inStudio && (
        <>
          <Slider
            label="Level"
            value={settings.levelDb}
            range={[-60, 0, 0.5]}
            shown={(db) => `${signed(db)} dB`}
            onInput={(levelDb) => setLevel({ levelDb })}
          />
          <Button title="A steady tone, until you stop it" onClick={tone('tune')}>
            Tune
          </Button>
          <Button title="The burst that opens a repeater" onClick={tone('burst')}>
            {BURST.hz} Hz
          </Button>
        </>
      )}
      {!inStudio && newest && (
        <Button onClick={() => reply(newest.entry)}>
          {newest.call ? `Reply to ${printable(newest.call)}` : 'Reply to the last picture'}
        </Button>
      )}
      <ul aria-label="Queue">
        {queue.length > 0
          ? queue.map((item) => <Progress key={item.id} item={item} />)
          : automatons.length === 0 && <LastOutcome />}
        {queue.length === 0 &&
          automatons.map(([name, { status }]) => (
            <li key={name}>
              <span class="reading">
                {name}: {status}
              </span>
            </li>
          ))}
      </ul>
      {(queue.length > 0 || automatons.length > 0 || sequence?.on) && (
        <Button class="halt" onClick={() => transmit('DELETE', 'queue')}>
          Stop
        </Button>
      )}
      <ContactLine />
    </section>
  );
}
