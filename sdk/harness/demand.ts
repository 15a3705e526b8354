/** What the checks of a declaration share. */
import type { Plugin } from '../plugin.ts';
import { resolveSettings } from './setting-values.ts';

/** A fault that a plugin's author must mend: starting it again would not help. */
export class DeclarationError extends Error {
  override readonly name = 'DeclarationError';
}

export function demand(holds: unknown, message: string): asserts holds {
  if (!holds) throw new DeclarationError(message);
}

export const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;
export const within = (value: unknown, low: number, high: number): boolean =>
  typeof value === 'number' && value >= low && value <= high;
export const shown = (value: unknown): string => JSON.stringify(value) ?? String(value);

const MIN_RATE_HZ = 50;
const MAX_RATE_HZ = 4_000_000;

export function checkRate(name: string, rateHz: unknown): void {
  const range = `${MIN_RATE_HZ} to ${MAX_RATE_HZ}`;
  demand(within(rateHz, MIN_RATE_HZ, MAX_RATE_HZ), `${name} is ${shown(rateHz)}: make it a number from ${range}`);
}

/** Checks settings that the plugin itself has written. `name` says where they stand in its declaration. */
export function checkValues(plugin: Plugin, name: string, settings: object | undefined): void {
  try {
    resolveSettings(plugin.id, plugin.settings ?? {}, { ...settings });
  } catch (error) {
    throw new DeclarationError(`${name}: ${(error as Error).message}`);
  }
}
