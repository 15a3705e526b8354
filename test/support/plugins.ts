/** Small plugins, written as a stranger would write them. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** `start` is the body of that function, and `more` is further members of the declaration. */
export const pluginSource = (id: string, start: string, more = '') => `
import { definePlugin, setting, widget } from 'skywave/sdk';
export default definePlugin({
  id: '${id}', title: 'Test ${id}', api: 1, input: { kind: 'iq', rateHz: 4000 }, ${more}
  start(context) {
    const { emit, settings, clock, panel } = context;
    ${start}
  },
});
`;

export function writePlugin(folder: string, id: string, start: string, more = '') {
  const path = join(folder, `${id}.ts`);
  writeFileSync(path, pluginSource(id, start, more));
  return path;
}

/** Reports, when it stops, where it started and what it was given. */
export const counter = (version = 1, eachBlock = '') => `
  let samples = 0, lost = 0;
  emit.text('started ${version};');
  return {
    process(block: Float32Array) { samples += block.length / 2; ${eachBlock} },
    gap(count: number) { lost += count; },
    stop() { emit.message('count', { version: ${version}, start: clock.secondsAt(0), samples, lost, settings }); },
  };`;
