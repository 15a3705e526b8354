import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { AdifParser } from 'adif-parser-ts';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { NOBODY } from '../../../../../host/common/view/studio-schemas.ts';
import { toAdi } from '../../../../../host/services/transmit/studio/adif.ts';
import { startShack } from '../shack.ts';

const NAME = 'Zoë <Łódź> & <eor> <call:4>';
const COMMENT = 'ação > 😀 <EOH>';

test('a contact reaches the ADIF file and the logger with its accents and angle brackets', async () => {
  const logger = createSocket('udp4');
  onTestFinished(() => void logger.close());
  await once(logger.bind(0, '127.0.0.1'), 'listening');
  const heard = once(logger, 'message');
  const { api, set, transmitter } = await startShack(['loopback', '--call', 'N0CALL']);
  await set({ locator: 'FN42', contest: true, serial: 7, logger: `127.0.0.1:${logger.address().port}` });
  expect((await api('POST', 'studio/contacts')).body.error).toMatch(/call sign first/);
  for (const wrong of [{ name: 'two\nlines' }, { call: '<eor>' }, { locator: 'ZZ99' }]) {
    expect((await api('PATCH', 'studio/partner', wrong)).status).toBe(400);
  }

  const partner = {
    call: 'k1abc/p',
    name: NAME,
    comment: COMMENT,
    locator: 'JO31ab',
    reportReceived: '575',
    serialReceived: '012',
  };
  await api('PATCH', 'studio/partner', {
    ...partner,
    mode: 'sstv',
    frequencyHz: 14_230_000,
    time: '2024-02-01 00:59:30+01:00',
  });
  expect((await api('POST', 'studio/contacts', { reportSent: '595' })).status).toBe(201);
  const expected = {
    ...{ call: 'K1ABC/P', name: NAME, comment: COMMENT, gridsquare: 'JO31ab', qso_date: '20240131', time_on: '235930' },
    ...{ band: '20m', freq: '14.230000', mode: 'SSTV', rst_sent: '595', rst_rcvd: '575', stx: '7', srx: '012' },
    ...{ station_callsign: 'N0CALL', my_gridsquare: 'FN42' },
  };
  const exported = async (query) => (await api('GET', `studio/contacts/export?${query}`)).body;
  expect(AdifParser.parseAdi(await exported(''))).toMatchObject({
    header: { programid: 'Skywave' },
    records: [expected],
  });
  const [byBytes] = AdifParser.parseAdi(Buffer.from(await exported('lengths=bytes')).toString('latin1')).records;
  expect(Buffer.from(byBytes.name, 'latin1').toString()).toBe(NAME);
  expect(await exported('format=adx')).toContain(
    '<NAME_INTL>Zoë &#60;Łódź&#62; &#38; &#60;eor&#62; &#60;call:4&#62;</NAME_INTL>',
  );

  const [datagram] = await heard;
  expect(datagram.toString('hex', 0, 16) + datagram.toString('latin1', 16, 23)).toBe(
    'adbccbda000000020000000c00000007Skywave',
  );
  expect(datagram.readUInt32BE(23)).toBe(datagram.length - 27);
  expect(AdifParser.parseAdi(datagram.toString('utf8', 27)).records).toMatchObject([expected]);

  expect((await transmitter()).settings.serial).toBe(8);
  expect((await api('GET', 'studio')).body.partner).toEqual(NOBODY);
  expect((await api('PATCH', 'studio/partner', { call: 'K1ABC/P' })).body.partner.name).toBe(NAME);
  expect((await api('PATCH', 'studio/contacts/1', { name: 'Zoë' })).body).toMatchObject({
    name: 'Zoë',
    comment: COMMENT,
  });
  await api('DELETE', 'studio/contacts/1');
  expect((await api('GET', 'studio/contacts')).body).toEqual([]);
});

test('any name comes back from an ADIF file as it went in', () => {
  const time = '2024-01-31T23:59:30.000Z';
  const piece = fc.oneof(
    fc.string({ unit: 'grapheme', minLength: 1 }),
    fc.constantFrom('<', '>', '<eor>', '<eoh>', ':'),
  );
  const name = fc.array(piece, { minLength: 1, maxLength: 5 }).map((pieces) => pieces.join(''));
  fc.assert(
    fc.property(fc.array(name, { minLength: 1, maxLength: 3 }), (names) => {
      const file = toAdi(names.map((one) => ({ ...NOBODY, call: 'K1ABC', name: one, time, endTime: time })));
      expect(AdifParser.parseAdi(Buffer.from(file).toString()).records.map((record) => record.name)).toEqual(names);
    }),
    { seed: 1 },
  );
});
