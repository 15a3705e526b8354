import { runPlugin } from 'skywave/sdk/testing';
import { expect, test, vi } from 'vitest';
import { Catalog } from '../../../../host/engine/plugins/catalog.ts';
import { openCard } from '../../../../host/services/transmit/outputs/card.ts';
import { openPart } from '../../../../host/services/transmit/transmitter/parts.ts';
import { planFor } from '../../../../host/services/transmit/transmitter/plan.ts';
import { readTransmitSettings } from '../../../../host/services/transmit/transmitter/settings.ts';
import { unsentOf } from '../../../../host/services/transmit/transmitter/unsent.ts';
import rtty from '../../../../plugins/rtty/index.ts';
import { openRadio, QUICKLY } from './shack.ts';

const catalog = await Catalog.open();
const plan = (request) => planFor(request, { catalog, settings: readTransmitSettings({ leadInMs: 500 }) });

test.for([false, true])(
  'what is heard and what comes back overlap by three letters at most; typed: %s',
  async (typing) => {
    const text = 'RYRYRYRY DEAR JÜRGEN, THE WEATHER IS UNCHARACTERISTICALLY FINE ';
    const planned = await plan({ plugin: 'rtty', text, typing });
    const reader = openPart(planned.main, 8000, { fail: expect.unreachable, note() {} });
    const sound = [];
    const playUntil = (seconds) =>
      vi.waitUntil(() => sound.push(...reader.read(8000 * seconds - sound.length)) === 8000 * seconds, {
        ...QUICKLY,
        interval: 1,
      });
    // The operator thinks for a while first.
    const cutSeconds = typing ? 10 : 8.5;
    await playUntil(2);
    planned.typed?.write(Float32Array.from(text, (letter) => letter.charCodeAt(0)));
    await playUntil(cutSeconds);
    reader.close();
    const recording = { kind: 'audio', rateHz: 8000, samples: Float32Array.from(sound) };
    const heard = (await runPlugin(rtty, recording, { frequencyHz: 1500 })).text.trimStart();
    const unsent = await unsentOf(planned, text, 0.5 + cutSeconds);
    expect(heard).toMatch(/^RYRYRYRY DEAR JURGEN, THE/);
    expect(unsent).toBe(text.slice(-unsent.length));
    expect(heard.length + unsent.length - text.length).toBeOneOf([0, 1, 2, 3]);
  },
);

test('text comes back whole if it had not begun, and is never cut within a prosign', async () => {
  const text = 'EE <SK> EE';
  const planned = await plan({ plugin: 'cw', text });
  expect(await Promise.all([0.4, 2].map((seconds) => unsentOf(planned, text, seconds)))).toEqual([text, '<SK> EE']);
});

test('a card that is told to fade drops what waits, and ends at zero within 10 ms', async (context) => {
  const radio = await openRadio(context);
  const card = await openCard('wire', await Catalog.open([radio.args[1]]), expect.unreachable);
  const block = new Float32Array(800).fill(0.5);
  for (let count = 0; count < 300; count++) await card.write(block);
  await card.fade(block);
  await card.close();
  expect(radio.played().length).toBeLessThan(250);
  expect(radio.played().at(-1)).toMatchObject({ count: 80, peak: expect.closeTo(0.5), last: expect.closeTo(0, 6) });
});
