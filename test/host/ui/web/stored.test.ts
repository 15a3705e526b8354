/** What the page keeps in the browser. */
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';

const VERSION_1 = JSON.parse(readFileSync(new URL('version-1/local-storage.json', import.meta.url), 'utf8'));

/** The page's modules, as they are after a reload. */
async function load(storage) {
  vi.resetModules();
  const globals = { localStorage: storage, sessionStorage: storage, location: {}, addEventListener() {} };
  for (const [name, value] of Object.entries(globals)) vi.stubGlobal(name, value);
  onTestFinished(() => void vi.unstubAllGlobals());
  return {
    ...(await import('../../../../host/ui/web/client/shared/layout.ts')),
    ...(await import('../../../../host/ui/web/client/studio/draft.ts')),
    ...(await import('../../../../host/ui/web/client/station/data.ts')),
    ...(await import('../../../../host/ui/web/client/wall/arrangement.ts')),
    ...(await import('../../../../host/ui/web/client/shared/store.ts')),
  };
}

test("version 1 of the layout, the wall, the studio's picture and the chime opens whole, and only a change is saved", async () => {
  const setItem = vi.fn();
  const page = await load({ getItem: (key) => VERSION_1[key] ?? null, setItem });
  page.followers.map((follow) => follow({ type: 'transmit', transmit: { settings: {} } }));
  page.plugins.value = [
    { id: 'sstv', encodes: ['picture'], sending: { onAir: true, formats: [{}, { name: 'Martin 1' }] } },
  ];
  expect([page.layout.value, page.arrangement.value, page.draft.value, page.chiming.value]).toEqual([
    ...['layout', 'wall', 'skywave-draft-1'].map((key) => JSON.parse(VERSION_1[key])),
    false,
  ]);
  page.toggleChime();
  expect(setItem.mock.calls).toEqual([['chime', 'on']]);
});

test('the page works in a browser that refuses to store anything', async () => {
  const refuse = () => {
    throw new DOMException('Access is denied', 'SecurityError');
  };
  const page = await load({ getItem: refuse, setItem: refuse });
  page.arrange({ side: 3 });
  page.toggleChime();
  expect([page.arrangement.value.side, page.chiming.value]).toEqual([3, false]);
});
