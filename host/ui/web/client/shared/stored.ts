/** What this browser keeps. Where it refuses to keep anything, a value lasts as long as the page. */
import { type Signal, signal } from '@preact/signals';

/** Named and not passed, since a browser that blocks them throws as soon as one is touched. */
type Area = 'localStorage' | 'sessionStorage';

interface Format<Value> {
  parse(text: string): Value;
  stringify(value: Value): string;
}

function stored<Value>(area: Area, key: string, fallback: Value, format: Format<Value>): Signal<Value> {
  let saved = fallback;
  try {
    const text = globalThis[area].getItem(key);
    if (text !== null) saved = format.parse(text);
  } catch {
    // What cannot be read stays there until the value is changed.
  }
  const kept = signal(saved);
  kept.subscribe((value) => {
    if (value === saved) return;
    saved = value;
    try {
      globalThis[area].setItem(key, format.stringify(value));
    } catch {
      // The storage is full or blocked.
    }
  });
  return kept;
}

/** A signal that saves each new value. */
export const storedText = (area: Area, key: string, fallback: string): Signal<string> =>
  stored(area, key, fallback, { parse: String, stringify: String });

/** The same for JSON, in `localStorage`. `check` throws at what does not fit. */
export const storedJson = <Value>(key: string, fallback: Value, check: (written: unknown) => Value): Signal<Value> =>
  stored('localStorage', key, fallback, { parse: (text) => check(JSON.parse(text)), stringify: JSON.stringify });
