import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatFrequency } from '../../../../../sdk/units.ts';
import { widthOf } from '../../../../common/view/bands.ts';
import { dialFor } from '../../../../common/view/listening.ts';
import { isOutside } from '../../../../common/view/panel.ts';
import { fitView } from '../../../../common/view/scale.ts';
import { fieldsOf } from '../../../../common/view/source-form.ts';
import type { InstanceState } from '../../../../common/view/state.ts';
import { request } from '../shared/api.ts';
import { readFrequency } from '../shared/dial.tsx';
import { SettingsForm } from '../shared/form.tsx';
import { Button, IconButton, Typed } from '../shared/parts.tsx';
import { playing, togglePlaying } from '../shared/player.ts';
import { change, colourOf, listen, listening, manifestOf, state, view, withinBand } from '../shared/store.ts';
import { Presets } from './presets.tsx';
import { Widgets } from './widgets.tsx';

/** No other FM that a plugin takes is this wide. */
const MIN_BROADCAST_HZ = 100_000;

function Frequency({ instance: { id, frequenciesHz, tunable } }: { instance: InstanceState }): JSX.Element {
  if (!tunable)
    return <span class="frequency">{frequenciesHz.length > 1 ? `${frequenciesHz.length} channels` : 'audio'}</span>;
  const tune = (typed: string): void => {
    const frequencyHz = readFrequency(typed);
    if (frequencyHz !== undefined) change('PATCH', `instances/${id}`, { frequencyHz });
  };
  return <Typed class="frequency" aria-label="Frequency" value={formatFrequency(frequenciesHz[0])} onCommit={tune} />;
}

function zoomTo(instance: InstanceState): void {
  const lowHz = Math.min(...instance.frequenciesHz) + instance.lowHz;
  const highHz = Math.max(...instance.frequenciesHz) + instance.highHz;
  const marginHz = widthOf(instance) / 4;
  view.value = fitView(lowHz - marginHz, highHz - lowHz + 2 * marginHz, state.value.source);
}

/** Plays what the plugin makes, or if it makes no sound, its signal. */
function hear({ id, sounds, frequenciesHz, lowHz, highHz, plugin }: InstanceState): void {
  const input = manifestOf(plugin)?.input;
  if (sounds) listen({ instance: id });
  else if (state.value.rig && state.value.source.kind === 'audio') listen({ instance: null });
  else if (input?.kind === 'audio' && state.value.source.kind === 'iq') {
    const isBroadcast = input.modulation === 'fm' && highHz - lowHz >= MIN_BROADCAST_HZ;
    listen({ instance: null, mode: isBroadcast ? 'wfm' : input.modulation, frequencyHz: frequenciesHz[0] });
  } else
    listen({
      instance: null,
      mode: 'usb',
      frequencyHz: withinBand(dialFor(frequenciesHz[0] + (lowHz + highHz) / 2, 'usb')),
    });
  if (!playing.value) togglePlaying();
}

function Panel({ instance }: { instance: InstanceState }): JSX.Element {
  const [setting, setSetting] = useState(false);
  const { id, plugin, track, error, lastFault, cpuShare, lostSamples } = instance;
  const manifest = manifestOf(plugin);
  const { title = plugin, panel = {}, settings = {} } = manifest ?? {};
  const { source, auto } = state.value;
  const signal = auto.signals.find((one) => one.instance === id);
  const outside = isOutside(instance, source);
  const heard = playing.value && listening.value.instance === id;
  return (
    <article id={`instance-${id}`} class={`panel ${colourOf(instance)}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        <Frequency instance={instance} />
        {signal?.status === 'reading' && (
          <IconButton
            icon="pin"
            label="Pin it: auto has started it, and would end it"
            onClick={() => change('POST', `auto/signals/${signal.id}/pin`)}
          />
        )}
        <IconButton icon="locate" label="Zoom to it" onClick={() => zoomTo(instance)} />
        <IconButton
          icon="sound"
          label="Hear it"
          pressed={heard || undefined}
          onClick={() => (heard ? togglePlaying() : hear(instance))}
        />
        <IconButton icon="sliders" label="Settings" pressed={setting} onClick={() => setSetting(!setting)} />
        <IconButton icon="close" label="Unload" onClick={() => change('DELETE', `instances/${id}`)} />
      </header>
      {lastFault && (
        <p class="error" role="alert">
          {error ? 'Stopped' : 'Restarted after'}: {lastFault}
        </p>
      )}
      {outside && (
        <p class="error">
          The radio is tuned elsewhere.{' '}
          <Button onClick={() => change('PATCH', `instances/${id}`, { frequencyHz: instance.frequenciesHz[0] })}>
            Tune it here
          </Button>
        </p>
      )}
      {setting && manifest && <Presets instance={instance} manifest={manifest} />}
      {setting && Object.keys(settings).length > 0 && (
        <SettingsForm
          name={`${id}`}
          fields={fieldsOf(settings, instance.settings)}
          send={(key, value) => request('PATCH', `instances/${id}`, { settings: { [key]: value } })}
        />
      )}
      <Widgets instance={instance} declared={panel} />
      <footer>
        {track !== null && <span>Track {track}</span>}
        {instance.behind && <span>Reading the past…</span>}
        <span>CPU {(100 * cpuShare).toFixed(1)} %</span>
        <span class={lostSamples > 0 ? 'lost' : ''}>{lostSamples.toLocaleString('en')} samples lost</span>
        <Button class="quiet" onClick={() => change('POST', `instances/${id}/reload`)}>
          Reload
        </Button>
      </footer>
    </article>
  );
}

export function Panels(): JSX.Element {
  const { instances, auto } = state.value;
  return (
    <section class="panels" aria-label="Decoders">
      {instances.map((instance) => (
        <Panel key={instance.id} instance={instance} />
      ))}
      {instances.length === 0 && (
        <p class="empty">
          <b>{auto.on ? 'Auto is looking for signals.' : 'No decoder is running.'}</b> Click a signal in the waterfall
          to read it, or drop a recording here.
        </p>
      )}
    </section>
  );
}
