/** What holds for every radio, tried on rtl_tcp and on a stranger's front end. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { describe, expect, test } from 'vitest';
import { isGap } from '../../../../../host/common/view/frames.ts';
import { skywave, startSkywave } from '../../../../support/cli.ts';
import { PATIENTLY, startConsole } from '../../../../support/console.ts';
import { writePlugin } from '../../../../support/plugins.ts';
import { hears, probes } from '../../../../support/radios/probe.ts';
import { startRtlTcp, tonesOnAir } from '../../../../support/radios/servers.ts';
import { scratchFolder } from '../../../../support/scratch.ts';

const RATE = ['--rate', '250k'];
const air = (...tones) => startRtlTcp((tuning) => tonesOnAir(tuning, ...tones.map((hz) => [hz, 0.3])));
const listen = (source: string, ...args: string[]) =>
  startSkywave(['listen', source, '--headless', '--json', ...RATE, ...probes(), ...args]);

/** Arguments that add `talker`, which writes one word as it starts. */
const talker = () => [
  '--plugins',
  writePlugin(
    scratchFolder(),
    'talker',
    "emit.text('hello '); return { process() {} };",
    'panel: { text: widget.text() },',
  ),
];

test('a remembered rate holds, unless it is too low for the decoder that is named', async () => {
  const { source, tuning } = await air();
  const home = scratchFolder();
  const rateFor = async (...args) => {
    await skywave(['listen', source, '--headless', '--duration', '0.1', ...args], { home });
    return tuning.rateHz;
  };
  const ratesHz = [
    await rateFor('--load', 'navtex', ...RATE),
    await rateFor('--load', 'ais'),
    await rateFor('--load', 'adsb'),
  ];
  expect(ratesHz).toEqual([250_000, 250_000, 2_400_000]);
});

describe('the centre', () => {
  test('is chosen to hold what is loaded, clear of the middle; with no frequency, the default preset', async () => {
    const server = await air(7_040_100, 7_190_200, 88_000_300);
    const run = listen(server.source, '--load', 'probe@7.04M', '--load', 'probe@7.19M');
    expect((await hears(run, 7_040_100)).fields.source).toBe('live');
    await hears(run, 7_190_200);
    run.child.kill();
    await run.ended;
    await hears(listen(server.source, '--load', 'probe'), 88_000_300);
    expect(Math.abs(server.tuning.centerHz - 88e6)).toBeGreaterThan(5000);
  });

  test('cannot hold two that are far apart, and says so', async () => {
    const run = listen((await air()).source, '--load', 'probe@50M', '--load', 'probe@100k');
    await run.ended;
    expect([run.code, run.stderr]).toEqual([2, expect.stringContaining('100 kHz is not in')]);
  });

  test('moves under running decoders, which stay on the air, wait outside, and come back', async () => {
    const server = await air(50_000_100, 60_000_200);
    const { run, api, state, stream } = await startConsole([
      server.source,
      ...RATE,
      ...probes(),
      '--load',
      'probe@50M',
    ]);
    const { lines } = await stream({ type: 'view', view: { lowHz: 0, highHz: 1e9, points: 500 } });
    const [{ id }] = (await state()).instances;
    expect((await api('PATCH', 'source', { centerHz: 49_930_000 })).body.source.lowHz).toBe(49_805_000);
    await hears(run, 50_000_100);
    await run.until(() => Math.abs(lines.at(-1)?.lowHz - 49_805_000) < 1000);

    expect((await api('POST', 'instances', { plugin: 'probe', frequencyHz: 60e6 })).status).toBe(201);
    await hears(run, 60_000_200);
    expect(run.stderr).toContain('probe at 50 MHz is outside the band');
    expect((await api('PATCH', `instances/${id}`, { settings: { mark: 'waited' } })).status).toBe(200);
    await api('PATCH', 'listening', { frequencyHz: 50_020_000 });
    expect((await hears(run, 50_000_100)).fields.mark).toBe('waited');
    expect((await api('PATCH', 'source', { centerHz: 9e9 })).body.error).toMatch(/cannot tune to 9000 MHz/);
  });

  test("moves at a plugin's request", async () => {
    const server = await air();
    const folder = scratchFolder();
    const start = "context.tune(144e6); return { process() {}, retuned: (hz) => emit.text('at ' + hz) };";
    writePlugin(folder, 'rover', start);
    const run = listen(server.source, '--plugins', folder, '--load', 'rover@50M');
    await run.until(() => run.textOf() === 'at 144000000');
    expect(Math.abs(server.tuning.centerHz - 144e6)).toBeLessThan(100_000);
  });
});

test('a radio that goes is tried until it is back, as it was set, and the gap keeps time', async () => {
  const server = await air(50_000_100);
  const { run, api, state, sourceRunsOn } = await startConsole([
    server.source,
    ...RATE,
    ...probes(),
    '--load',
    'probe@50M',
  ]);
  await api('PATCH', 'source', { settings: { gain: 20.7 }, centerHz: 50_050_000 });
  await hears(run, 50_000_100);
  server.stop();
  const lostMs = Date.now();
  await expect.poll(async () => (await state()).warnings[0], PATIENTLY).toMatch(/is lost: cannot connect/);
  expect((await api('PATCH', 'source', { centerHz: 51e6 })).body.error).toMatch(/not connected/);
  await sourceRunsOn(1);
  server.commands.length = 0;
  await server.restart();
  const gap = await run.until(() => run.events.find(({ text, time }) => text === 'gap' && Date.parse(time) > lostMs));
  const { time, at } = await hears(run, 50_000_100);
  expect(gap.fields.seconds).toBeGreaterThan(1);
  expect(gap.fields.seconds).toBeLessThan((Date.now() - lostMs) / 1000 + 1);
  expect(Date.parse(time)).toBeGreaterThan(lostMs + 1000);
  expect(Date.parse(time)).toBeLessThan(Date.now() + 500);
  expect(at).toBeGreaterThan(gap.fields.seconds);
  expect(run.stderr).toMatch(/lost: the server closed the connection[\s\S]*back after a gap of \d+\.\d s/);
  expect(server.commands).toEqual(
    expect.arrayContaining([
      [3, 1],
      [4, 207],
      [1, 50_050_000],
    ]),
  );
  expect((await state()).warnings).toEqual([]);
});

test('a lost radio is still tried after Connect and a change of an option have failed, and its gap is shown', async () => {
  const server = await air(50_000_100);
  const args = [server.source, ...RATE, ...talker(), '--load', 'talker@50M'];
  const { run, api, state, stream } = await startConsole(args);
  const { lines, updates } = await stream({ type: 'view', view: { lowHz: 0, highHz: 1e9, points: 100 } });
  await run.until(() => lines.length > 50);
  const { source } = await state();
  server.stop();
  await expect.poll(async () => (await state()).warnings[0], PATIENTLY).toMatch(/is lost/);
  expect((await api('PUT', 'source', { id: source.id })).status).toBe(422);
  expect((await api('PATCH', 'source', { options: { removeDc: true } })).status).toBe(422);
  await run.until(() => lines.filter(isGap).length > 40);
  await server.restart();
  const [, gapSeconds] = await run.until(() => /back after a gap of (\S+) s/.exec(run.stderr));
  await run.until(() => !isGap(lines.at(-1)) && JSON.stringify(updates).includes('[no samples for '));
  // A line is a twenty-fifth of a second, in the gap as elsewhere.
  expect(Math.abs(lines.filter(isGap).length - 25 * gapSeconds)).toBeLessThan(6);
  const after = await state();
  expect([after.warnings, after.source.serial]).toEqual([[], source.serial]);
  expect(after.rewindSeconds).toBeGreaterThan(after.source.seconds - 1.1);
});

test('a change of ppm keeps the text, the waterfall and the past, which it corrects too', async () => {
  const actual = (tuning) => ({ rateHz: tuning.rateHz * 1.0001, centerHz: tuning.centerHz * 1.0001 });
  const server = await startRtlTcp((tuning) => tonesOnAir(actual(tuning), [50_040_100, 0.3]));
  const args = [server.source, ...RATE, '--center', '50M', ...talker(), ...probes(), '--load', 'talker@50.04M'];
  const { run, api, state, stream } = await startConsole(args);
  await expect.poll(async () => (await state()).rewindSeconds, PATIENTLY).toBeGreaterThan(2);
  const { source } = (await api('PATCH', 'source', { options: { ppm: 100 } })).body;
  expect(source).toMatchObject({ centerHz: 50_005_000, continues: true });
  await run.until(() => run.textOf() === 'hello hello ');
  const { lines, updates } = await stream({ type: 'view', view: { lowHz: 0, highHz: 1e9, points: 100 } });
  await run.until(() => lines.length > 75 && !lines.at(-1).past);
  expect(lines.filter(({ past }) => past).length).toBeGreaterThan(70);
  expect(updates.flatMap(({ changes = [] }) => changes.map(({ value, append }) => value ?? append)).join('')).toMatch(
    /hello hello/,
  );

  const heard = hears(run, 50_040_100);
  await api('POST', 'instances', { plugin: 'probe', frequencyHz: 50_040_000, backSeconds: 100 });
  expect((await heard).at).toBeLessThan(1);
  const live = await run.until(() =>
    run.events.find(({ plugin, at }) => plugin === 'probe' && at > source.seconds + 1),
  );
  expect(Date.parse(live.time) - 1000 * live.at).toBeCloseTo(Date.parse(run.events[0].time), -2.5);
});

test('--duration ends a run whose radio never comes back', async () => {
  const server = await air(50e6);
  const run = listen(server.source, '--load', 'probe@50M', '--duration', '4');
  await hears(run, 50e6);
  server.stop();
  await run.ended;
  expect(run.code).toBe(0);
});

test('another radio takes over the decoders as they are; one that fails leaves the old; all is remembered', async () => {
  const [first, second, dead] = await Promise.all([air(50_000_100), air(50_000_200), air()]);
  dead.stop();
  const args = probes();
  const { run, api, stop } = await startConsole([
    first.source,
    ...RATE,
    ...args,
    '--load',
    'probe@50M',
    '--set',
    'mark=kept',
  ]);
  const refused = await api('PUT', 'source', { id: `radios/${dead.source}` });
  expect([refused.status, refused.body.error]).toEqual([422, expect.stringContaining('nothing is listening there')]);
  await hears(run, 50_000_100);
  for (const id of ['radios/soapy:driver=remote', 'radios/rtl_tcp://../x', `radios/${args[1]}`]) {
    expect([400, 404]).toContain((await api('PUT', 'source', { id })).status);
  }

  await api('PUT', 'source', { id: `radios/${second.source}`, options: { rateHz: 300_000 } });
  expect((await hears(run, 50_000_200)).fields.mark).toBe('kept');
  const { source } = (await api('PATCH', 'source', { options: { rateHz: 240_000 }, settings: { biasTee: true } })).body;
  expect(source.radio).toMatchObject({ rateHz: 240_000, settings: { biasTee: true, gain: 'auto' } });
  await hears(run, 50_000_200);
  await stop();

  const again = await startConsole(args, { home: run.home });
  expect((await again.state()).source).toMatchObject({
    id: `radios/${second.source}`,
    centerHz: source.centerHz,
    radio: source.radio,
  });
  await hears(again.run, 50_000_200);
});

describe('corrections', () => {
  test('a converter and a crystal 100 ppm fast', async () => {
    const actual = (tuning) => ({
      rateHz: tuning.rateHz * 1.0001,
      centerHz: tuning.centerHz * 1.0001 - 125e6,
    });
    const server = await startRtlTcp((tuning) => tonesOnAir(actual(tuning), [7_140_100, 0.3]));
    const args = ['--converter', '-125M', '--ppm', '100', '--center', '7.04M'];
    await hears(listen(server.source, ...args, '--load', 'probe@7.14M'), 7_140_100);
  });

  test('I and Q swapped, and a spike at the centre that is stronger than the signal', async () => {
    const server = await air(50e6, 50e6, 49_999_500);
    await hears(
      listen(server.source, '--center', '50M', '--swap-iq', '--remove-dc', '--load', 'probe@50M'),
      50_000_500,
    );
  });
});

describe("a stranger's front end", () => {
  function dropIn(body: string) {
    const folder = scratchFolder();
    const source = `import { defineFrontEnd, setting } from 'skywave/sdk';\nexport default defineFrontEnd({ id: 'mine', title: 'Mine', api: 1,\n${body} });`;
    writeFileSync(join(folder, 'mine.ts'), source);
    return ['--plugins', folder];
  }

  test('that only starts is listed, and is opened again to be tuned or set', async () => {
    const mine = dropIn(`list: async () => [{ address: 'a b', name: 'A\\x1b[2J tone' }],
      open: async () => ({
        model: 'Tone', ratesHz: [48000], range: { lowHz: 1e6, highHz: 30e6 },
        settings: { hz: setting.number({ label: 'Tone', min: 0, max: 30e6, default: 7000100 }) },
        async start({ centerHz, settings }, sink) {
          if (settings.hz === 13) throw new Error('not that one');
          let n = 0;
          const phase = () => (2 * Math.PI * (settings.hz - centerHz) * Math.floor(n / 2)) / 48000;
          setInterval(() => sink.push(new Float32Array(4800).map(() => Math.cos(phase() - (n++ % 2) * Math.PI / 2))), 50);
        },
      })`);
    const env = { SKYWAVE_SOAPY_LIBRARY: 'none' };
    expect((await skywave(['devices', ...mine], { env })).stdout).toContain("Mine: mine\n  'mine:a b'  A␛[2J tone\n");
    const { run, api } = await startConsole(['mine', ...mine, ...probes(), '--load', 'probe@7M']);
    await hears(run, 7_000_100);
    const { body } = await api('PATCH', 'source', { centerHz: 7_010_000, settings: { hz: '7000.3k' } });
    expect(body.source.centerHz).toBe(7_010_000);
    await hears(run, 7_000_300);
    expect((await api('PATCH', 'source', { settings: { hz: 13 } })).body.error).toBe('mine: not that one');
    await hears(run, 7_000_300);
    expect(run.stderr).not.toContain('lost');
  });

  test('has decoders placed within its filter, its stale samples dropped after a retune, and its own time', async () => {
    const mine = dropIn(`open: async () => {
      let centerHz, n = 0;
      return {
        model: 'Slow', ratesHz: [48000], range: { lowHz: 1e6, highHz: 30e6, usualHz: 6.985e6 },
        async start(tuning, sink) {
          centerHz = tuning.centerHz;
          const phase = () => (2 * Math.PI * (7000100 - centerHz) * Math.floor(n / 2)) / 48000;
          const wave = () => (Math.abs(7e6 - centerHz) < 10000) * Math.cos(phase() - (n++ % 2) * Math.PI / 2);
          setInterval(() => {
            const timeMs = Date.UTC(2001, 0) + n / 96;
            sink.push(new Float32Array(4800).map(wave), timeMs);
          }, 50);
          return { bandwidthHz: 20000, retuneDelayMs: 700 };
        },
        async tune(hz) { setTimeout(() => { centerHz = hz; }, 500); },
      };
    }`);
    const { run, api } = await startConsole(['mine', ...mine, ...probes(), '--load', 'probe@7M']);
    expect((await hears(run, 7_000_100)).time).toMatch(/^2001-01-01T00:00/);
    // The old band has its tone where this decoder is in the new one.
    await api('POST', 'instances', { plugin: 'probe', frequencyHz: 20e6 });
    const inNewBand = () => run.events.filter(({ frequencyHz, fields }) => frequencyHz > 19e6 && 'levelDb' in fields);
    await run.until(() => inNewBand().length > 3);
    expect(Math.max(...inNewBand().map(({ fields }) => fields.levelDb))).toBeLessThan(-60);
    // This is in the samples, but beyond the filter.
    const { centerHz } = (await api('GET', 'state')).body.source;
    await api('POST', 'instances', { plugin: 'probe', frequencyHz: centerHz + 20_000 });
    expect((await api('GET', 'state')).body.source.centerHz).toBeGreaterThan(centerHz + 10_000);
  });

  test.for([
    ['', /mine.ts cannot be used: open is missing/],
    ['open: async () => ({ model: "M", start() {} })', /at least one of ratesHz/],
    ['async open() { null.x; }', /TypeError: .*\(mine.ts:3\)/],
    ['async open() { process.abort(); }', /its driver has crashed \(SIGABRT\)/],
    ['open: async () => ({ model: "M", ratesHz: [8000], async start(_, sink) { sink.push([1]); } })', /push\(\) takes/],
    ['open: async () => ({ model: "M", ratesHz: [8000], async start() {} })', /no samples for 5 s/],
  ])('with a fault gets one line: %s', async ([body, message]) => {
    const run = await skywave(['listen', 'mine', '--headless', '--load', 'rtty', ...dropIn(body)]);
    expect([run.code, run.stderr.trim()]).toEqual([1, expect.stringMatching(message)]);
    expect(run.stderr.trim()).not.toContain('\n');
  });
});

test.for([
  [['hackrf:0'], /no front end "hackrf"; there are: .*soapy/],
  [['rtl_tcp://127.0.0.1:99999'], /write the address as HOST:PORT/],
  [['demo', '--ppm', '1,5'], /decimal point/],
  [['demo', '--load', 'soapy'], /is a front end/],
])('wrong usage: %j', async ([args, message]) => {
  const run = await skywave(['listen', '--headless', '--load', 'rtty', ...args]);
  expect([run.code, run.stderr]).toEqual([2, expect.stringMatching(message)]);
});
