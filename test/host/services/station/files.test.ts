/** The files that people write: the station's settings, and frequency lists. */
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { HIDDEN } from '../../../../host/common/view/station-fields.ts';
import { Catalog } from '../../../../host/engine/plugins/catalog.ts';
import { readFrequency, writeFrequency } from '../../../../host/services/station/common/frequency.ts';
import { readFrequencyCsv, writeFrequencyCsv } from '../../../../host/services/station/frequency-csv.ts';
import { listChannels } from '../../../../host/services/station/frequency-list.ts';
import { parseSettings, StationFile } from '../../../../host/services/station/settings/file.ts';
import { describePlugin } from '../../../../sdk/harness/declaration.ts';
import { ROOT, skywave } from '../../../support/cli.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const VERSION_1 = readFileSync(new URL('version-1/station.yaml', import.meta.url), 'utf8');
let catalog: Catalog;

beforeAll(async () => {
  vi.stubEnv('SKYWAVE_HOME', join(ROOT, 'test', 'no-such-home'));
  catalog = await Catalog.open();
});

async function openFile(content: string | Buffer, home = scratchFolder()) {
  vi.stubEnv('SKYWAVE_HOME', home);
  const file = new StationFile(join(home, 'station.yaml'), catalog);
  writeFileSync(file.path, content);
  await file.refresh();
  return Object.assign(file, { home });
}

const ENCODINGS = {
  'UTF-8 with a mark and CRLF': (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
  'UTF-16': (text) => iconv.encode(text, 'utf-16'),
  'UTF-16 with no mark': (text) => iconv.encode(text, 'utf-16be'),
  'Windows-1252': (text) => iconv.encode(text, 'windows-1252'),
};

describe('the settings', () => {
  test('of version 2 open whole', async () => {
    const { settings } = await openFile(readFileSync(new URL('version-2/station.yaml', import.meta.url)));
    expect(settings).toMatchObject({
      ...{ callSign: 'N0CALL', locator: 'JO54bh', gps: { path: '/dev/ttyUSB0', baud: 4800 } },
      tiles: { template: 'https://a.tiles.example.org/{z}/{x}/{y}.png', credit: "© The map's makers" },
      schedule: [{ service: 'Mine', frequencyHz: 4e6, slots: [{ title: 'Analysis', lengthMs: 1_200_000 }] }],
      alerts: [{ countries: ['Japan'] }],
      spots: { server: '127.0.0.1:4739', antenna: 'Dipole' },
      streams: [{ name: 'Harbour', everyMs: 30_000, user: 'sky', password: 'secret', hosts: ['cdn.example.org'] }],
      live: { server: new URL('rtmp://example.org/live'), key: 'abc' },
    });
  });

  test('of version 1 open whole', async () => {
    expect((await openFile(VERSION_1)).settings).toMatchObject({
      name: 'attic',
      position: { latitude: 54.32, longitude: 10.14 },
      frequencies: [
        { name: 'Météo Pinneberg', frequencyHz: 7_880_500, mode: 'wefax', settings: { lpm: 120 } },
        { name: 'Küstenfunk', frequencyHz: 156.8e6, mode: 'fm' },
      ],
      schedule: [
        {
          slots: [270, 996].map((minute) => ({ startMs: 60_000 * minute, lengthMs: 1_170_000 })),
          days: [1, 2, 3, 4, 5].map((weekday) => ({ weekday })),
          ...{ priority: 1, record: 'channel' },
        },
        { frequencyHz: 518e3, slots: [3, 7, 11, 15, 19, 23].map((hour) => ({ startMs: hour * 3.6e6, lengthMs: 6e5 })) },
        { satellite: { name: 'ISS', aboveDegrees: 10 }, settings: { modulation: 'fm' } },
      ],
      scanner: { names: ['Küstenfunk'], squelchDb: -62.5 },
      alerts: [{ modes: ['navtex'], texts: ['gale', 'storm*'], sound: true, email: ['me@example.org'] }],
      publish: { folder: 'cam', archive: true },
      mail: { password: '0123' },
    });
  });

  test.for(
    Object.entries({
      ...ENCODINGS,
      'decimal commas': (text) => text.replace(/^( +[a-z]+: -?\d+)\.(\d)/gm, '$1,$2'),
      'other letter case': (text) =>
        text.replace(/[a-zA-Z]+(?=:\s)|\b(wefax|navtex|kHz|on|fri)$/gm, (word) => word.toUpperCase()),
      'other separators': (text) =>
        text.replace('[ 04:30, 16:36 ]', '0430Z; 4.36 pm').replace('{ lpm: 120 }', 'LPM=120'),
    }),
  )('read the same with %s', async ([, save]) => {
    const { problem, settings } = await openFile(save(VERSION_1));
    expect([problem, settings]).toEqual([undefined, await parseSettings(VERSION_1, catalog)]);
  });

  test.for([
    ['# Version 1', 'My station\n#', /^line 1: .*a title or a remark begins with #/],
    ['version: 1', 'version: 3', /^line 2: .*a later Skywave/],
    ['  name: attic', '\tname: attic', /^line 5: indent with spaces/],
    ['7880.5 kHz', '7880,5 kHz', /^line 10: .*decimal/],
    ['7880 kHz', '7880', /^line 18: frequency: "7880" has no unit/],
    ['156.8 MHz', '156,800 kHz', /^line 12: frequency: "156,800 kHz" could be 156.8 MHz or 156.8 kHz/],
    ['16:36', '25:36', /^line 20: at: write a time in UTC such as 04:30, not "25:36"/],
    ['priority', 'priorty', /^line 23: an entry of schedule has no "priorty"; it has: name/],
    ['station: S', 'station: Z', /^line 26: station: write one of A B C/],
    ['modulation: fm', 'modulation: pm', /^line 31: settings: sstv: modulation takes/],
    ["'0123'", '*hunter2', /^line 53: password: it takes one value(?!.*hunter)/],
    ["'0123'", '!hunter2', /^line 53: put the value between(?!.*hunter)/],
    ['smtp://', 'smtp://me:hunter2@', /^line 51: server: give the user and the password under their own keys$/],
  ])('name the line where %s has become %s', async ([before, after, message]) => {
    await expect(parseSettings(VERSION_1.replace(before, after), catalog)).rejects.toThrow(message);
  });

  test('keep their comments through a change, and are not touched while they have a mistake', async () => {
    const file = await openFile(VERSION_1);
    const { schedule, mail } = await file.written();
    await file.edit({ section: 'schedule', index: 0, set: { ...schedule[0], priority: '2', record: '' } });
    await file.edit({ section: 'mail', set: { ...mail, from: 'loft@example.org' } });
    const changed = readFileSync(file.path, 'utf8');
    expect(changed).toBe(
      VERSION_1.replace('priority: 1\n    record: channel', 'priority: 2').replace('attic@', 'loft@'),
    );
    expect([mail.password, statSync(file.path).mode & 0o777]).toEqual([HIDDEN, 0o600]);
    for (const [edit, message] of [
      [{ section: 'schedule', add: [{ mode: 'navtex' }] }, /^say when/],
      [{ section: 'mail', set: { ...mail, server: 'smtp://127.0.0.1:26' } }, /^password: type it again/],
      [{ section: 'publish', set: { folder: '../..' } }, /^folder: .*only in the file itself/],
    ])
      await expect(file.edit(edit)).rejects.toThrow(message);
    await expect(file.edit({ section: 'alerts', index: 0, remove: true }, 1)).rejects.toThrow('changed elsewhere');

    const spoilt = changed.replace('19.5 min', '19.5');
    const restarted = await openFile(spoilt, file.home);
    await file.refresh();
    for (const one of [file, restarted]) {
      expect(one.problem).toMatch(/station\.yaml, line 21: for: .*; the last good settings hold$/);
      expect(one.settings.schedule[0].priority).toBe(2);
      await expect(one.edit({ section: 'alerts', index: 0, remove: true })).rejects.toThrow('Mend it first');
    }
    expect(readFileSync(file.path, 'utf8')).toBe(spoilt);
    expect(await openFile('', file.home)).toMatchObject({
      problem: expect.stringContaining('empty'),
      settings: { name: 'attic' },
    });
  });

  test('are checked on the command line, as the manual prints them', async () => {
    const home = scratchFolder();
    const examples = ['station.md', 'sites.md'].flatMap((page) => [
      ...readFileSync(join(ROOT, 'docs', page), 'utf8').matchAll(/```yaml\n(.*?)```/gs),
    ]);
    writeFileSync(join(home, 'station.yaml'), examples.map(([, text]) => text).join(''));
    const { code, stdout } = await skywave(['station', '--from', '2030-03-05'], { home });
    expect([code, stdout]).toEqual([
      0,
      expect.stringContaining('2030-03-05 03:00–03:10  NAVTEX S: navtex at 518 kHz\n'),
    ]);
  });

  test('get their timetables from plugins, whose declarations are checked', () => {
    const slots = [{ station: 'A', startMinute: 1440, minutes: 10 }];
    const plugin = { id: 'x', title: 'X', api: 1, input: { kind: 'iq', rateHz: 100 }, start() {} };
    expect(() => describePlugin({ ...plugin, timetable: { label: 'Letter', slots } })).toThrow('startMinute is 1440');
  });
});

describe('a frequency list', () => {
  const CSV = `Name,Frequency (kHz),Mode,Settings
"Météo, Pinneberg",7880.5,wefax,lpm=120
Küstenfunk,156800,fm,
DDK,10100.800,rtty,baud=45.45 shiftHz=450
`;
  const CHANNELS = [
    { name: 'Météo, Pinneberg', frequencyHz: 7_880_500, mode: 'wefax', settings: { lpm: 120 } },
    { name: 'Küstenfunk', frequencyHz: 156.8e6, mode: 'fm', settings: {} },
    { name: 'DDK', frequencyHz: 10_100_800, mode: 'rtty', settings: { baud: 45.45, shiftHz: 450 } },
  ];
  const separated = (text, separator) => text.replace(/,(?! )/g, separator);
  const channelsOf = async (content) => (await readFrequencyCsv(Buffer.from(content), catalog)).channels;

  test.for(
    Object.entries({
      ...ENCODINGS,
      tabs: (text) => separated(text, '\t'),
      'semicolons and decimal commas': (text) => separated(text, ';').replaceAll('.', ','),
      'marks between thousands': (text) =>
        separated(text, ';')
          .replace('156800', '156.800')
          .replace(/(\d)(\d{3})\./g, '$1.$2,'),
      'a title and empty rows': (text) => `sep=,\nFrequencies for the boat,,,\n\n${text},,,\n`,
      'a second heading and a total': (text) =>
        `${text.replace(/\n(.*)156800/, '\nName,MHz\n$01156.8').replace('DDK', ',kHz\nDDK')}Total,9\n`,
      'other letter case': (text) => text.replace(/^.*|wefax|fm|lpm/g, (word) => word.toUpperCase()),
      'no unit at all': (text) => text.replace(' (kHz)', ''),
      'units in its cells': (text) => text.replace(' (kHz)', '').replace(/,(\d[\d.]+)/g, ', $1 kHz'),
    }),
  )('reads the same with %s', async ([, save]) => {
    expect(await channelsOf(save(CSV))).toEqual(CHANNELS);
  });

  test('may have MHz with no unit, and modes by their aliases', async () => {
    expect(await channelsOf('Frequency;Mode\n14,080;FT4\n7,07;BPSK-31\n145,8;')).toMatchObject([
      { frequencyHz: 14.08e6, mode: 'ft8', settings: { mode: 'ft4' } },
      { frequencyHz: 7.07e6, mode: 'psk', settings: { variant: 'bpsk31' } },
      { frequencyHz: 145.8e6, mode: 'auto' },
    ]);
  });

  test('in another script keeps its names', async () => {
    const bytes = iconv.encode('Name;kHz\nМурманск погода;6446\nМорская радиостанция;518\n', 'windows-1251');
    expect((await channelsOf(bytes)).map(({ name }) => name)).toEqual(['Мурманск погода', 'Морская радиостанция']);
  });

  test.for([
    [/.*/s, 'Frequency\n518\n490', /such as 518 have no unit.*kHz or MHz\?$/],
    ['7880.5', '7880,5', /^line 2: it has more cells than there are headings/],
    [',fm', ',dmr', /^line 3: there is no mode "dmr"/],
    ['Küstenfunk', '"Küstenfunk', /^line 3: a quote is never closed/],
    ['45.45', '9999', /^line 4: rtty: baud takes/],
    [/^.*\n/, '', /^no row has the headings/],
    [/^.*/, '"$&"', /^line 1: quotes join several headings/],
    ['Name', 'PK\x03\x04', /workbook/],
  ])('names the cause where %s has become %s', async ([before, after, message]) => {
    await expect(channelsOf(CSV.replace(before, after))).rejects.toThrow(message);
  });

  test('comes back from its export, with nothing that a spreadsheet would run', async () => {
    const own = { name: '=1+1 "x"', frequencyHz: 17_200, mode: 'navtex', settings: { stations: 'A, B' } };
    const manifests = [...catalog.plugins.values()].map(({ manifest }) => manifest);
    const all = listChannels({ presets: true, frequencies: [own] }, manifests).map(({ index, ...channel }) => channel);
    const csv = writeFrequencyCsv(all);
    expect([all.length > 50, await channelsOf(csv)]).toEqual([true, all]);
    expect(csv).toContain(`"'=1+1`);
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 2 ** 31 - 1 }), (hz) => readFrequency(writeFrequency(hz)) === hz),
      { seed: 1, numRuns: 2000 },
    );
  });
});
