/** The page's copy of the unattended station, and what it sounds and shows in any tab. */

import { computed, signal } from '@preact/signals';
import { useEffect, useState } from 'preact/hooks';
import type { WrittenSettings } from '../../../../common/view/station-fields.ts';
import type { UnattendedState } from '../../../../common/view/unattended.ts';
import { command, request, toast } from '../shared/api.ts';
import { connected, followers, tab } from '../shared/store.ts';
import { storedText } from '../shared/stored.ts';

const CHIME_HZ = [880, 1320];
const CHIME_SECONDS = 0.7;

export interface SettingsAnswer {
  path: string;
  revision: number;
  settings: WrittenSettings;
}

export const unattended = signal<UnattendedState | undefined>(undefined);
export const settings = signal<SettingsAnswer | undefined>(undefined);
export const part = storedText('sessionStorage', 'station-part', 'Frequencies');
const chimeSetting = storedText('localStorage', 'chime', 'on');
export const chiming = computed(() => chimeSetting.value !== 'off');

/** Asks again whenever the station's settings or any of `causes` change. */
export function useAnswer<Answer>(path: string, ...causes: unknown[]): Answer | undefined {
  const [answer, setAnswer] = useState<Answer>();
  useEffect(() => {
    let wanted = true;
    request<Answer>('GET', `station/${path}`).then(
      (fresh) => wanted && setAnswer(fresh),
      // The page tells of a lost connection by itself.
      () => {},
    );
    return () => {
      wanted = false;
    };
  }, [path, unattended.value?.revision, connected.value, ...causes]);
  return answer;
}

/** Keeps `settings` fresh while a view that edits them is open. */
export function useSettings(): void {
  const answer = useAnswer<SettingsAnswer>('settings');
  useEffect(() => {
    settings.value = answer ?? settings.value;
  }, [answer]);
}

/** Rejects with the server's words. `revision` is that of the settings that the user was looking at. */
export async function editSettings(method: string, path: string, revision?: number, body?: object): Promise<void> {
  const query = revision === undefined ? '' : `?revision=${revision}`;
  settings.value = await request<SettingsAnswer>(method, `station/settings/${path}${query}`, body);
}

export async function commandStation(method: string, path: string, body?: object): Promise<boolean> {
  const answer = await command<UnattendedState>(method, `station/${path}`, body);
  unattended.value = answer ?? unattended.value;
  return answer !== undefined;
}

let context: AudioContext | undefined;

export function toggleChime(): void {
  chimeSetting.value = chiming.value ? 'off' : 'on';
}

export function chime(): void {
  context ??= new AudioContext();
  context.resume();
  for (const [at, frequency] of CHIME_HZ.entries()) {
    const start = context.currentTime + 0.15 * at;
    const oscillator = new OscillatorNode(context, { frequency });
    const envelope = new GainNode(context, { gain: 0 });
    envelope.gain.setValueAtTime(0.12, start).exponentialRampToValueAtTime(0.001, start + CHIME_SECONDS);
    oscillator.connect(envelope).connect(context.destination);
    oscillator.start(start);
    oscillator.stop(start + CHIME_SECONDS);
  }
}

/** A page from another machine has none, unless it comes by HTTPS. */
export const notifications = (): NotificationPermission | 'none' =>
  isSecureContext && 'Notification' in window ? Notification.permission : 'none';

followers.push((update) => {
  if (update.type === 'unattended') unattended.value = update.unattended;
  else if (update.type === 'site-picture') {
    if (chiming.value && (update.sent || (tab.value === 'station' && part.value === 'Sites'))) chime();
  } else if (update.type === 'alert') {
    const { alert, sound, notify } = update;
    if (notify && !sound) toast(`${alert.rule}: ${alert.text}`);
    try {
      if (notify && notifications() === 'granted') new Notification(alert.rule, { body: alert.text, icon: 'icon.svg' });
    } catch {
      // Browsers on phones notify only from a service worker.
    }
  }
});
