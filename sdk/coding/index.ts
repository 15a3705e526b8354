export * from './baudot.ts';
