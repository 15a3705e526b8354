import type { Fields } from '../../../sdk/events.ts';

/** A plugin marks a message that must not be missed with the field `alert`. */
export const isAlert = <Event extends { type: string; fields?: Fields }>(
  event: Event,
): event is Event & { type: 'message'; text: string } => event.type === 'message' && event.fields?.alert === true;
