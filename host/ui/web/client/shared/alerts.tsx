/** Messages that must not be missed: each sounds, and stays until it is dismissed. */
import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import { printable } from '../../../../common/text.ts';
import { IconButton } from './parts.tsx';

const MAX_SHOWN = 4;
const TONES_HZ = [1300, 2200, 1300, 2200];
const TONE_SECONDS = 0.25;

const alerts = signal<readonly string[]>([]);
let context: AudioContext | undefined;

/** A browser keeps this silent until the page has been clicked once. */
function sound(): void {
  context ??= new AudioContext();
  context.resume();
  const oscillator = new OscillatorNode(context);
  const now = context.currentTime;
  for (const [at, hz] of TONES_HZ.entries()) oscillator.frequency.setValueAtTime(hz, now + at * TONE_SECONDS);
  oscillator.connect(new GainNode(context, { gain: 0.15 })).connect(context.destination);
  oscillator.start(now);
  oscillator.stop(now + TONES_HZ.length * TONE_SECONDS);
}

export function raiseAlert(text: string): void {
  if (alerts.value.includes(text)) return;
  alerts.value = [...alerts.value, text].slice(-MAX_SHOWN);
  sound();
}

export function Alerts(): JSX.Element {
  const dismiss = (text: string): void => {
    alerts.value = alerts.value.filter((other) => other !== text);
  };
  return (
    <>
      {alerts.value.map((text) => (
        <div key={text} class="card toast alert" role="alert">
          <p>{printable(text)}</p>
          <IconButton icon="close" label="Dismiss" onClick={() => dismiss(text)} />
        </div>
      ))}
    </>
  );
}
