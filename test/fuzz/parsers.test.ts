/** Whatever a parser is given, it gives a sane result or an error that is meant for the user. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import jpeg from 'jpeg-js';
import { json2satrec } from 'satellite.js';
import { expect, test, vi } from 'vitest';
import { Catalog } from '../../host/engine/plugins/catalog.ts';
import { openRecording } from '../../host/engine/sources/recording.ts';
import { Countries } from '../../host/files/countries.ts';
import { encodePng } from '../../host/files/pictures/png.ts';
import { decodePicture } from '../../host/services/gallery/foreign.ts';
import { Worked } from '../../host/services/heard/worked.ts';
import { readFrequencyCsv } from '../../host/services/station/frequency-csv.ts';
import { readElements } from '../../host/services/station/satellites/elements.ts';
import { parseSettings } from '../../host/services/station/settings/file.ts';
import { blockBytes, parseBlock } from '../../plugins/acars/block.ts';
import { blocksOf } from '../../plugins/acars/encoder.ts';
import { parseCall } from '../../plugins/dsc/call.ts';
import { composeMessage } from '../../plugins/dsc/compose.ts';
import { pack } from '../../plugins/ft8/message/pack.ts';
import { readReport } from '../../plugins/rtty/synop/report.ts';
import { describe, parseHeader } from '../../plugins/same/header.ts';
import { testCard } from '../../sdk/index.ts';
import { ISS, VANGUARD } from '../host/services/station/orbits.ts';
import { ROOT } from '../support/cli.ts';
import { binaryAuxi, extensibleFormat, kiwiWav, rf64, sdriq, sigmfMeta, tarOf, xmlAuxi } from '../support/forms.ts';
import { formatChunk, riff, riffChunk, s16Bytes } from '../support/recordings.ts';
import { scratchFolder } from '../support/scratch.ts';
import { tones } from '../support/tones.ts';
import { spoiledBytes, spoiledJson, survives, TIMEOUT } from './spoil.ts';

const DATA = s16Bytes(tones('iq', 8000, 0.2, [500, 0.3]).samples);

const shown = (result) => JSON.stringify(result, (_, value) => (Number.isNaN(value) ? 'NaN' : value));

async function readWhole(path) {
  const source = await openRecording(path);
  try {
    expect(source.rateHz).toBeGreaterThan(0);
    expect(Number.isFinite(source.rateHz + (source.centerHz ?? 0))).toBe(true);
    expect(new Date(source.startMs ?? 0).getTime()).not.toBeNaN();
    for await (const chunk of source.chunks) {
      const values = Array.isArray(chunk) ? chunk[0] : [chunk.centerHz ?? 0, chunk.timeMs ?? 0, chunk.lostSamples ?? 0];
      expect(values.every(Number.isFinite)).toBe(true);
    }
  } finally {
    source.close();
  }
}

function openCatalog() {
  vi.stubEnv('SKYWAVE_HOME', scratchFolder());
  return Catalog.open();
}

test('recordings', TIMEOUT, async () => {
  const [format, data] = [formatChunk({ rateHz: 8000, channels: 2 }), riffChunk('data', DATA)];
  const au = Buffer.concat([Buffer.from('2e736e6400000018ffffffff0000000300001f4000000001', 'hex'), DATA]);
  const files = spoiledBytes(
    ...[riff(format, binaryAuxi(), data), riff(format, xmlAuxi(), data), riff(extensibleFormat(8000, 2), data)],
    ...[rf64(format, DATA), kiwiWav(DATA, 12_000, 12_001), sdriq(8000, 16, DATA), au],
    tarOf('gnu', ['a/a.sigmf-meta', sigmfMeta('ci16_le', 8000)], ['a/a.sigmf-data', DATA]),
  );
  const path = join(scratchFolder(), 'take');
  await survives(files, (bytes) => {
    writeFileSync(path, bytes);
    return readWhole(path);
  });
});

test("SigMF's metadata", TIMEOUT, async () => {
  const later = { 'core:sample_start': 400, 'core:frequency': 7e6, 'core:global_index': 900, 'core:header_bytes': 4 };
  const meta = JSON.parse(
    sigmfMeta('ci16_le', 8000, { 'core:num_channels': 1, 'core:offset': 0, 'core:trailing_bytes': 0 }, [{}, later]),
  );
  const stem = join(scratchFolder(), 'take.sigmf');
  writeFileSync(`${stem}-data`, DATA);
  await survives(spoiledJson(meta), (spoiled) => {
    writeFileSync(`${stem}-meta`, JSON.stringify(spoiled) ?? '');
    return readWhole(`${stem}-meta`);
  });
});

test('pictures', TIMEOUT, async () => {
  const photo = jpeg.encode({ width: 16, height: 16, data: DATA.subarray(0, 1024) }).data;
  await survives(
    spoiledBytes(encodePng(testCard(16, 12)), photo),
    async (bytes) => {
      const { width, height, pixels } = await decodePicture(bytes);
      expect([pixels.length, width * height > 0]).toEqual([3 * width * height, true]);
    },
    60,
  );
});

test("the station's settings", TIMEOUT, async () => {
  const catalog = await openCatalog();
  const sample = readFileSync(join(ROOT, 'test/host/services/station/version-1/station.yaml'));
  await survives(spoiledBytes(sample), async (bytes) => {
    const settings = await parseSettings(bytes.toString(), catalog);
    expect(shown(settings)).not.toContain('"NaN"');
  });
});

test('orbital elements', TIMEOUT, () =>
  survives(spoiledBytes(ISS, VANGUARD), async (bytes) => {
    for (const { epochMs, omm } of (await readElements(bytes)).sets) {
      const { bstar, inclo, nodeo, ecco, argpo, mo, no } = json2satrec(omm);
      expect([epochMs, bstar, inclo, nodeo, ecco, argpo, mo, no].filter(Number.isNaN)).toEqual([]);
    }
  }),
);

test('frequency lists', TIMEOUT, async () => {
  const catalog = await openCatalog();
  const lists = [
    'Name,Frequency (kHz),Mode,Settings\nDWD,"4,583",rtty,baud=50 shift=450\nCoast,518,navtex,\n',
    'My list\nFreq;Mode\n7,074 MHz;ft8\n',
  ];
  await survives(spoiledBytes(...lists), async (bytes) => {
    for (const { frequencyHz } of (await readFrequencyCsv(bytes, catalog)).channels)
      expect(Number.isFinite(frequencyHz)).toBe(true);
  });
});

test("other loggers' contacts, and country files", TIMEOUT, async () => {
  vi.stubEnv('SKYWAVE_HOME', scratchFolder());
  const logs = [
    '<EOH><CALL:6>DL1ABC<BAND:3>20m<EOR><CALL:5>K1ABC<FREQ:5>7.074<EOR>',
    '<RECORD><CALL>F5ABC</CALL></RECORD>',
  ];
  const worked = new Worked({ all: [] });
  await survives(spoiledBytes(...logs), (bytes) => worked.import(bytes), 60);
  expect(worked.file.values.worked.filter((pair) => !/^[\w/]+( [\d.]+[cm]?m)?$/.test(pair))).toEqual([]);
  const rest = 'Nowhere: 1: 1: EU: 0: 0: 0: Q: Q;'.repeat(300);
  await survives(
    spoiledBytes('Fiji: 32: 56: OC: -17.78: -177.92: -12.0: 3D2: 3D2,=3D5X(31)[55]<-12.5/-177.1>;'),
    (bytes) => {
      const table = new Countries(bytes + rest);
      expect(shown(['3D2AB', '3D5X', `${bytes}`].map((call) => table.of(call)))).not.toContain('"NaN"');
    },
  );
});

test('messages off the air, and those typed for the encoders', TIMEOUT, async () => {
  const call = 'from=200000001 to=002000001 category=safety telecommand=test';
  const block = blockBytes(blocksOf('OUT 1234', { registration: 'TEST', flight: 'XX0000', label: 'QF' })[0]);
  const samples = [
    'ZCZC-WXR-TOR-020103-029000+0030-1051700-KEAX/NWS-',
    '41598 62318 10094 20051 40132 52012 333 10120',
    'CQ DX K1ABC/P FN42',
    call,
  ];
  await survives(
    spoiledBytes(...samples, Uint8Array.from(block), Uint8Array.from(composeMessage(call, 109))),
    (bytes) => {
      const text = bytes.toString('latin1');
      const header = parseHeader(text);
      const groups = text.split(' ').filter((word) => /^(333|[\d/]{5})$/.test(word));
      const read = [
        header && describe(header),
        parseBlock(bytes),
        parseCall([...bytes].map((byte) => byte & 127)),
        readReport(groups),
      ];
      expect(shown(read)).not.toMatch(/NaN|undefined/);
      expect((pack(text) ?? 0n) >> 77n).toBe(0n);
    },
    1000,
  );
  await survives(
    spoiledBytes(call, `${call} frequency=2182k`),
    (bytes) =>
      expect(composeMessage(bytes.toString('latin1'), 109).every((symbol) => symbol >= 0 && symbol < 128)).toBe(true),
    1000,
  );
});
