/** For somebody's first radio: the offer of one that is plugged in, and then things to try on it. */

import { effect, signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { printable } from '../../../../common/text.ts';
import { ANALOGUE } from '../../../../common/view/auto.ts';
import { bandsWithin, listeningIn, type NamedBand } from '../../../../common/view/band-plan.ts';
import { holds } from '../../../../common/view/bands.ts';
import { onRaster } from '../../../../common/view/listening.ts';
import type { FrontEndDevices } from '../../../../engine/sources/radios/devices.ts';
import { request } from '../shared/api.ts';
import { Button, IconButton } from '../shared/parts.tsx';
import { playing, togglePlaying } from '../shared/player.ts';
import { change, latest, listen, state } from '../shared/store.ts';
import { storedText } from '../shared/stored.ts';
import { openRadio } from './radios.tsx';

const LOOK_MS = 10_000;
const MAX_THINGS = 5;
/** By the name of their band, the surest first. */
const THINGS_TO_TRY = {
  FM: 'FM stations, with their names',
  Aircraft: 'Aircraft and their messages',
  '31 m': 'Shortwave broadcasts',
  '20 m': 'Amateurs around the world',
  'Medium wave': 'Medium wave',
  '2 m': 'Local amateurs',
  Ships: 'Ships',
};

const dismissed = storedText('sessionStorage', 'welcomed', '');

function dismiss(): void {
  dismissed.value = 'yes';
}

/** A band's usual dial may well be empty, so it moves on to the first strong station that auto names there. */
const seekingIn = signal<NamedBand | undefined>(undefined);

effect(() => {
  const band = seekingIn.value;
  if (!band || !latest.value) return;
  const { auto, listening } = latest.value;
  const station = auto.analogue.find(
    ({ analogue, frequencyHz }) => ANALOGUE[analogue].mode === band.mode && holds(band, frequencyHz),
  );
  if (!station) return;
  seekingIn.value = undefined;
  if (listening.frequencyHz === band.dialHz) listen({ frequencyHz: onRaster(station.frequencyHz, band.stepHz) });
});

async function tryBand(band: NamedBand): Promise<void> {
  if (!playing.value) togglePlaying();
  await change('PATCH', 'listening', listeningIn(band));
  await change('PUT', 'auto', { on: true });
  seekingIn.value = band;
}

function ThingsToTry(): JSX.Element | null {
  const { source } = state.value;
  const bands = bandsWithin(source);
  const things = Object.entries(THINGS_TO_TRY).flatMap(([name, label]) =>
    bands.filter((band) => band.name === name).map((band) => ({ band, label })),
  );
  if (things.length === 0) return null;
  return (
    <section class="welcome" aria-label="Things to try">
      <div>
        <p>Try:</p>
        {things.slice(0, MAX_THINGS).map(({ band, label }) => (
          <Button key={label} onClick={() => tryBand(band)}>
            {label}
          </Button>
        ))}
      </div>
      <IconButton icon="close" label="No more suggestions" onClick={dismiss} />
    </section>
  );
}

function useRadios(): FrontEndDevices['devices'] {
  const [devices, setDevices] = useState<FrontEndDevices['devices']>([]);
  useEffect(() => {
    async function look(): Promise<void> {
      if (document.hidden) return;
      const listings = await request<FrontEndDevices[]>('GET', 'devices/radios').catch(() => []);
      setDevices(listings.flatMap((listing) => listing.devices));
    }
    look();
    const timer = setInterval(look, LOOK_MS);
    return () => clearInterval(timer);
  }, []);
  return devices;
}

function RadioOffer(): JSX.Element | null {
  // The first will do: two front ends may well see the same dongle.
  const [radio] = useRadios();
  const [status, setStatus] = useState<{ opening?: true; failure?: string }>({});
  if (!radio) return null;
  async function open(): Promise<void> {
    setStatus({ opening: true });
    try {
      await openRadio(radio.source);
    } catch (error) {
      setStatus({ failure: (error as Error).message });
    }
  }
  const problem = radio.problem ?? status.failure;
  return (
    <section class="welcome" aria-label="A radio is plugged in">
      <div>
        <p>
          <b>{printable(radio.name)}</b> is plugged in.
        </p>
        <Button primary disabled={status.opening} onClick={open}>
          {status.opening ? 'Opening…' : 'Listen with it'}
        </Button>
        {problem && (
          <p class="error" role="alert">
            {printable(problem)}
          </p>
        )}
      </div>
      <IconButton icon="close" label="Not now" onClick={dismiss} />
    </section>
  );
}

export function Welcome(): JSX.Element | null {
  const { newToRadios, source } = state.value;
  if (!newToRadios || dismissed.value) return null;
  if (source.nature === 'synthetic') return <RadioOffer />;
  return source.tuner && source.kind === 'iq' ? <ThingsToTry /> : null;
}
