/** The type-ahead box's text, and its way to the transmitter a word at a time. */
import { computed, signal } from '@preact/signals';
import type { QueueItem } from '../../../../common/view/transmit.ts';
import { command } from '../shared/api.ts';
import { followers } from '../shared/store.ts';
import { transmitter } from './state.ts';

const MAX_SHOWN = 6000;
const MAX_AT_ONCE = 5000;

/** What can still be edited. */
export const unsent = signal('');
/** What each plugin has lately decoded, and where. */
export const decoded = signal<Record<string, { text: string; frequencyHz: number } | undefined>>({});
export const typedItem = computed(() => transmitter.value.queue.find(({ typing }) => typing));

/** The transmission that this browser is typing, with all that it has been given. */
let own: { id: number; given: string; taken: number; seen: boolean } | undefined;
let handing: Promise<unknown> = Promise.resolve();

function takeUnsent(length: number): string {
  const text = unsent.value.slice(0, Math.min(length, MAX_AT_ONCE));
  unsent.value = unsent.value.slice(text.length);
  return text;
}

const wholeWordsLength = (): number => unsent.value.search(/\S*$/);

/** Hands over the words that are whole; with `over`, everything. */
export function handOver(over = false): Promise<unknown> {
  const { id, typing } = typedItem.value ?? {};
  if (!typing?.open) return handing;
  const text = takeUnsent(over ? Infinity : wholeWordsLength());
  if (own && own.id === id) own.given += text;
  if (text || over) handing = handing.then(() => command('PATCH', `transmit/queue/${id}`, { text, over }));
  return handing;
}

/** What is refused stays in the box. */
export async function begin(wish: object, typing: boolean): Promise<void> {
  const text = takeUnsent(typing ? wholeWordsLength() : Infinity);
  const item = await command<QueueItem>('POST', 'transmit/queue', { ...wish, text, typing });
  if (!item) unsent.value = text + unsent.value;
  else if (typing) own = { id: item.id, given: text, taken: 0, seen: false };
}

followers.push((update) => {
  if (update.type === 'event' && (update.event.type === 'text' || update.event.type === 'message')) {
    const { plugin, frequencyHz, type, text } = update.event;
    const all = (decoded.value[plugin]?.text ?? '') + (type === 'text' ? text : `\n${text}\n`);
    decoded.value = { ...decoded.value, [plugin]: { text: all.slice(-MAX_SHOWN), frequencyHz } };
  }
  if (update.type !== 'transmit' || !own) return;
  const { queue, last } = update.transmit;
  const typing = queue.find(({ id }) => id === own?.id)?.typing;
  if (typing) {
    own = { ...own, taken: typing.taken, seen: true };
    // Words may have been finished while it was being queued.
    handOver();
  } else if (own.seen || last?.id === own.id) {
    // After an abort or a failure, what did not go out comes back.
    if (last?.id !== own.id || last.result !== 'sent')
      unsent.value = [...own.given].slice(own.taken).join('') + unsent.value;
    own = undefined;
  }
});
