export * from './channel-filter.ts';
export * from './demodulator.ts';
export * from './history.ts';
export * from './snr-meter.ts';
export * from './tone-filters.ts';
export * from './tone-levels.ts';
export * from './tone-search.ts';
export * from './wander.ts';
