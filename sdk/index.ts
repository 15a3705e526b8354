/** `skywave/sdk`: all that a plugin may import. */

export * from './advice.ts';
export * from './coding/index.ts';
export { Connection } from './connection.ts';
export * from './detection.ts';
export * from './dsp/index.ts';
export type * from './encoder.ts';
export { UsageError } from './errors.ts';
export type { Emitter, Fields, Json, KeptSignal, Origin, Picture, PluginEvent } from './events.ts';
export * from './front-end.ts';
export type { AudioInput, Input, IqInput } from './input.ts';
export { simd } from './kernels.ts';
export { type Cell, type Label, type MapMarker, type Panel, type Widget, widget } from './panel.ts';
export * from './picture/index.ts';
export * from './plugin.ts';
export { type Setting, type SettingsDeclaration, type SettingValues, setting } from './settings.ts';
export type * from './timetable.ts';
export * from './udp.ts';
export { formatFrequency, parseQuantity } from './units.ts';
