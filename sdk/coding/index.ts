export * from './baudot.ts';
export * from './transcript.ts';
