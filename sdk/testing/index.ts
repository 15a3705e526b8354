/** `skywave/sdk/testing`: run a plugin in-process, on signals spoiled in known ways. */

export * from './error-rate.ts';
export * from './fading.ts';
export * from './impairments.ts';
export * from './random.ts';
export { amplify, mix, type Recording, secondsOf, sequence, silence } from './recording.ts';
export * from './run-plugin.ts';
