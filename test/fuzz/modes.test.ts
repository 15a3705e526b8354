/** Frames that pass their check but hold anything, and any text that is typed for an encoder. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Aircraft } from '../../plugins/adsb/aircraft.ts';
import * as modeS from '../../plugins/adsb/compose.ts';
import { ALL_CALL, hasOverlaidAddress, isSquitter, lengthOf } from '../../plugins/adsb/formats.ts';
import { readFrame } from '../../plugins/adsb/frame.ts';
import adsb from '../../plugins/adsb/index.ts';
import { sbsLine } from '../../plugins/adsb/sbs.ts';
import { positionValues } from '../../plugins/ais/encoder.ts';
import ais from '../../plugins/ais/index.ts';
import { isWellFormed, pack as packAis } from '../../plugins/ais/layouts.ts';
import { parseSentences, sentencesOf } from '../../plugins/ais/nmea.ts';
import { frameOf, parseMonitorLine } from '../../plugins/aprs/ax25.ts';
import aprs from '../../plugins/aprs/index.ts';
import { PACKET_PIXELS, STRIP_LINES } from '../../plugins/lrpt/format.ts';
import { decodeBlocks, encodeBlocks } from '../../plugins/lrpt/jpeg.ts';
import { framesOf, PacketReader, scanOf, scanPacket, serialOf } from '../../plugins/lrpt/packets.ts';
import { Pass } from '../../plugins/lrpt/pass.ts';
import { headerIn, textOf as textOfHeader } from '../../plugins/mfsk/header.ts';
import mfsk from '../../plugins/mfsk/index.ts';
import { charactersOf, Printer } from '../../plugins/olivia/alphabet.ts';
import olivia from '../../plugins/olivia/index.ts';
import { CONTESTIA, OLIVIA } from '../../plugins/olivia/variants.ts';
import rds from '../../plugins/rds/index.ts';
import rsid from '../../plugins/rsid/index.ts';
import { DFM, FRAME_SECONDS } from '../../plugins/sonde/dfm.ts';
import { dfmKeying } from '../../plugins/sonde/dfm-sender.ts';
import sonde from '../../plugins/sonde/index.ts';
import { M10 } from '../../plugins/sonde/m10.ts';
import { m10Keying } from '../../plugins/sonde/m10-sender.ts';
import { RS41 } from '../../plugins/sonde/rs41.ts';
import { blocksOf, frameOf as frameOfBlocks } from '../../plugins/sonde/rs41-code.ts';
import { rs41Keying } from '../../plugins/sonde/rs41-sender.ts';
import { SENDERS } from '../../plugins/sonde/senders.ts';
import wspr from '../../plugins/wspr/index.ts';
import { pack as packWspr, textOf, unpack } from '../../plugins/wspr/message.ts';
import { surpriseOf } from '../../plugins/wspr/prior.ts';
import { transmit } from '../../sdk/harness/transmit.ts';
import { nmeaChecksum } from '../../sdk/index.ts';
import { FLIGHT } from '../plugins/adsb/sky.ts';
import { frameOfLine } from '../plugins/aprs/signals.ts';
import { nameGroups, textGroups } from '../plugins/rds/signals.ts';
import { expectSane, startDecoder } from './decoders.ts';
import { spoiledBytes, spoiledFields, survives, TIMEOUT } from './spoil.ts';

test('Mode S frames', TIMEOUT, async () => {
  const hear = await startDecoder(adsb);
  const flights = [FLIGHT, { ...FLIGHT, altitudeFeet: undefined, speedKnots: 12 }];
  const frames = flights.flatMap((flight) => Object.values(modeS).map((make) => make(flight, 0)));
  // A target state, a ground station's squitter and a Comm-B reply with a call sign.
  const others = ['8da05629ea21485cbf3f8cadaeeb', '9240621d58c382d690c8ac2863a7', 'a000083e202cc371c31de0aa1ccf'];
  const even = spoiledFields(...frames, ...others.map((hex) => Buffer.from(hex, 'hex')));
  const odd = spoiledFields(...flights.map((flight) => modeS.positionFrame(flight, true)));
  const isChecked = (bytes, format = bytes[0] >> 3) =>
    8 * bytes.length === lengthOf(format) && (isSquitter(format) || format === ALL_CALL || hasOverlaidAddress(format));
  const read = (pair) =>
    hear((receiver, sample) => {
      for (const bytes of pair.filter((frame) => isChecked(frame))) {
        receiver.take({ bytes, address: FLIGHT.address, repairedBits: 0, sample, levelDb: -20 });
        expectSane(sbsLine(new Aircraft(FLIGHT.address), readFrame(bytes), undefined, 0).trimEnd());
      }
      receiver.show();
    });
  await survives(fc.tuple(even, odd), read, 200, 0.7);
});

test('AIS messages of all 27 types, which also come back from their NMEA', TIMEOUT, async () => {
  const hear = await startDecoder(ais);
  const time = { year: 2030, month: 3, day: 5, etaMonth: 3, etaDay: 6 };
  const values = { ...positionValues(54.5, -8.25), ...time, name: 'TEST', text: 'SART ACTIVE', data: 'C0FFEE' };
  const messages = [200_000_001, 970_000_001].flatMap((mmsi, part) =>
    Array.from({ length: 27 }, (_, at) => packAis({ ...values, type: at + 1, mmsi, part, addressed: part })),
  );
  const read = (bytes) =>
    isWellFormed(bytes) &&
    hear((receiver, sample) => {
      receiver.take({ bytes, sample, repairedBits: 0 }, 0);
      receiver.display.update(receiver.context.clock.secondsAt(sample));
      expect(Buffer.compare(parseSentences(sentencesOf(bytes, 'A', 0))[0], bytes)).toBe(0);
    });
  await survives(fc.oneof(spoiledFields(...messages), spoiledBytes(...messages)), read, 400, 0.4);
});

const APRS_LINES = [
  'N0CALL-7>APRS,WIDE1*,WIDE2-1:@092345z4903.50N/07201.75W>088/036/A=001234 !W12! |!!""##|',
  'N0CALL>APRS:!4903.50N/07201.75W#PHG5132',
  'N0CALL>APRS:=/5L!!<*e7>7P[ compressed !w:A!',
  'N0CALL>APRS:=/5L!!<*e7OS]S',
  'N0CALL>S32U6T:`(_fn"Oj/]"4T}Mic-E=',
  'N0CALL>APRS:!4903.50N/07201.75W_220/004g005t077r000p000P000h50b09900',
  'N0CALL>APRS:_10090556c220s004g005t-07s010L123h50',
  'N0CALL>APRS:;LEADER   *092345z4903.50N/07201.75W>088/036',
  'N0CALL>APRS:)AID!4903.50N/07201.75WA',
  'N0CALL>APRS:T#005,199,0.5,255,073,123,01101001',
  'N0CALL>APRS::N0CALL   :EQNS.0,5.2,0,0,.53,-32',
  'N0CALL>APRS::N1CALL   :Hello{003',
  'N0CALL>APRS:}N1CALL>APRS,TCPIP*:>092345zStatus',
];

test('AX.25 frames, and the APRS in them', TIMEOUT, async () => {
  const hear = await startDecoder(aprs);
  const frames = APRS_LINES.map(frameOfLine);
  function read(bytes) {
    let isAprs = false;
    hear((receiver, sample) => {
      receiver.take({ bytes, baud: 1200, repairedBits: 0, sample }, 0);
      receiver.display.update(receiver.context.clock.secondsAt(sample));
      isAprs = receiver.stations.table.latestFirst.length > 0;
    });
    return isAprs;
  }
  // Nearly any damage to the addresses hides the payload, so most frames keep theirs.
  const withSpoiledPayload = (spoil) =>
    fc
      .constantFrom(...APRS_LINES.map(parseMonitorLine))
      .chain((packet) =>
        spoil(Buffer.from(packet.payload)).map((bytes) => frameOf({ ...packet, payload: bytes.toString('latin1') })),
      );
  const spoiled = fc.oneof(spoiledFields(...frames), ...[spoiledFields, spoiledBytes].map(withSpoiledPayload));
  await survives(spoiled, read, 400, 0.2);
});

const FIX = { latitude: -33.9, longitude: 151.2, altitudeMetres: 12_000, headingDegrees: 80, speedMetresPerSecond: 10 };
const flightAt = (second) => ({
  fix: { ...FIX, climbMetresPerSecond: 5 },
  utcMs: Date.UTC(2030, 2, 5, 12, 0, second),
  temperatureCelsius: -50,
});

/** What a sonde's decoder makes of the chips that were sent, with no signal in between. */
function decodeKeyings({ waveform: { sync, symbols, maxSymbols }, newDecoder }, keyings, sample = 0) {
  const decoder = newDecoder();
  const frames = keyings.flatMap(({ chips }, at) => {
    const last = Buffer.from(chips).indexOf(sync) + sync.length - 1;
    const soft = new Float32Array(maxSymbols).map((_, symbol) =>
      chips[last + (symbol + 1) * symbols[0].length] ? 1 : -1,
    );
    return decoder.decode(soft, { sample, seconds: at * FRAME_SECONDS, offsetHz: 0 }) ?? [];
  });
  return { frames, telemetry: [...frames.flatMap(({ telemetry }) => telemetry), ...(decoder.flush?.() ?? [])] };
}

const framesSentBy = (model, family, seconds) =>
  decodeKeyings(family, Array.from({ length: seconds }, (_, second) => SENDERS[model](second, flightAt)).flat()).frames;

/** The blocks of three frames, which bring the thermometer's calibration. The last has a newer sonde's position. */
function rs41Flight() {
  const frames = framesSentBy('rs41', RS41, 3).map(({ bytes }) => [...blocksOf(bytes).good].slice(0, -1));
  const position = frames[2].pop()[1].subarray(0, 18);
  frames[2].push([0x82, Buffer.concat([position, Buffer.of(0xee, 0x07, 3, 5, 12, 0, 2)], 38)]);
  function keyingsOf(bytes) {
    let end = 0;
    const refilled = ([id, { length }]) => {
      end += length;
      return [id, bytes.subarray(end - length, end)];
    };
    return frames.map((blocks) => rs41Keying(frameOfBlocks(blocks.map(refilled))));
  }
  return [Buffer.concat(frames.flat().map(([, data]) => data)), keyingsOf];
}

/** A nibble in each byte, for long enough to send the serial number twice. */
function dfmFlight() {
  const frames = framesSentBy('dfm', DFM, 4).map(({ bytes }) => bytes);
  const partsAt = (nibbles, at) => [0, 7, 20].map((from, part) => nibbles.slice(at + from, at + [7, 20, 33][part]));
  const keyingsOf = (bytes) =>
    frames.map((_, at) =>
      dfmKeying(
        partsAt(
          [...bytes].map((byte) => byte & 15),
          33 * at,
        ),
        0,
      ),
    );
  return [Buffer.concat(frames), keyingsOf];
}

const meteomodemFlight = (model) => [framesSentBy(model, M10, 1)[0].bytes, (bytes) => [m10Keying(bytes, 9600)]];

test.for([
  ['an RS41', RS41, rs41Flight, 20],
  ['a DFM', DFM, dfmFlight, 12],
  ['an M10', M10, () => meteomodemFlight('m10'), 60],
  ['an M20', M10, () => meteomodemFlight('m20'), 60],
])("%s's telemetry", TIMEOUT, async ([, family, flight, count]) => {
  const hear = await startDecoder(sonde);
  const [good, keyingsOf] = flight();
  const read = (bytes) =>
    hear((receiver, sample) => {
      for (const telemetry of decodeKeyings(family, keyingsOf(bytes), sample).telemetry) receiver.report(telemetry);
      receiver.flights.expire(Infinity);
    });
  await survives(spoiledFields(good), read, count, 0.7);
});

test("LRPT's frames, packets and JPEG blocks, which a pass gives back as they came", TIMEOUT, async () => {
  const [pixels, kept] = [0, 1].map(() => new Uint8ClampedArray(STRIP_LINES * PACKET_PIXELS));
  const data = encodeBlocks(
    pixels.map((_, at) => (at * at) >> 9),
    50,
  );
  const packets = [0, 1, 2].map((at) => scanPacket({ channel: 1 + at, column: at, clockMs: 0, quality: 50, data }, at));
  const frames = [...framesOf(packets)];
  const spoiled = fc.oneof(
    spoiledBytes(...packets).map((packet) => [...framesOf([packet, packets[1]])]),
    spoiledFields(Buffer.concat(frames)).map((bytes) =>
      frames.map(({ length }, at) => bytes.subarray(at * length, (at + 1) * length)),
    ),
  );
  function read(heard) {
    const reader = new PacketReader();
    let pass: Pass;
    for (const packet of heard.flatMap((frame) => [...reader.read(frame)])) {
      expectSane(serialOf(packet));
      const scan = scanOf(packet);
      if (!scan || !decodeBlocks(scan.data, scan.quality, pixels)) continue;
      if (pass?.stripOf(scan) === undefined) pass = new Pass(scan.clockMs, undefined);
      const strip = pass.stripOf(scan);
      pass.add(strip, scan, pixels);
      expect([
        pass.read(strip, scan.channel, scan.column, kept),
        Buffer.from(kept).equals(Buffer.from(pixels)),
      ]).toEqual([true, true]);
    }
    return pass !== undefined;
  }
  await survives(spoiled, read, 80, 0.4);
});

test('RDS groups', TIMEOUT, async () => {
  const hear = await startDecoder(rds);
  const pi = 0x54a8;
  const good = [
    ...nameGroups(pi, 'WAAA'),
    ...textGroups(pi, 'Artist - Title\r'),
    // Other frequencies, the country, the clock, and RT+ with its tags.
    ...['0000e3100000', '000020305741', '100000a00000', '4001c9dd2384', '301600004bd7', 'b008800a0924'].map((hex) => [
      pi,
      ...hex.match(/..../g).map((word) => Number.parseInt(word, 16)),
    ]),
  ];
  const read = (bytes) =>
    hear((receiver) => {
      // A word of all ones stands for a block that was lost.
      const words = Array.from(new Uint16Array(Uint8Array.from(bytes).buffer), (word) =>
        word < 0xffff ? word : undefined,
      );
      receiver.startStation();
      for (let at = 0; at < 2 * words.length; at += 4)
        receiver.tracker.receive(words.slice(at % words.length).slice(0, 4));
      receiver.reporter?.report(receiver.origin, true);
      receiver.show();
    });
  await survives(spoiledFields(new Uint8Array(Uint16Array.from(good.flat()).buffer)), read, 60, 0.7);
});

const WSPR_TEXTS = ['K1ABC FN42 37', 'PJ4/K1ABC 37', 'K1ABC/12 10', '<PJ4/K1ABC> FK52UD 37'];

test("WSPR's 50 bits, whose text packs to the same bits", TIMEOUT, async () => {
  const flips = fc.array(fc.noBias(fc.nat(49)), { minLength: 1, maxLength: 12 });
  const spoiled = fc
    .tuple(fc.constantFrom(...WSPR_TEXTS.map(packWspr)), flips)
    .map(([bits, places]) => Number(places.reduce((all, place) => all ^ (1n << BigInt(place)), BigInt(bits))));
  function read(bits) {
    const message = unpack(bits);
    if (!message) return false;
    expectSane([message, textOf(message), surpriseOf(bits)]);
    if (message.call) expect(packWspr(textOf(message)), textOf(message)).toBe(bits);
  }
  await survives(spoiled, read, 500, 0.2);
});

test("MFSK's picture header", TIMEOUT, async () => {
  function read(bytes) {
    const header = headerIn(bytes.toString('latin1'));
    if (!header) return false;
    expectSane(header);
    expect(headerIn(textOfHeader(header))).toEqual(header);
  }
  await survives(spoiledBytes('Sending Pic:120x80C;', 'Sending Pic:4095x12p2;'), read, 300, 0.05);
});

test.for([OLIVIA, CONTESTIA])('the characters of $name', TIMEOUT, (family) =>
  survives(spoiledBytes(Uint8Array.from(charactersOf('Grüße aus Köln\n73', family))), (bytes) => {
    const printer = new Printer(family);
    expectSane(Array.from(bytes, (byte) => printer.push(byte % (2 * family.symbols))).join(''));
  }),
);

const withChecksums = (text) => text.replace(/!(.*)\*../g, (_, body) => `!${body}*${nmeaChecksum(body)}`);
const SENTENCES = sentencesOf(packAis({ type: 5, mmsi: 200_000_001 }), 'A', 1).join('\n');
const PLACES = ['52.21 -0.09 1500', '90S, 180 W 35000m', '-89.9 179.999 -500'];

test.for([
  ['adsb', adsb, {}, ['TEST1 52.25 3.92 38000 450 270', 'A 90 -180 50175 1021 360', '*8D4840D6202CC371C32CE0576098;']],
  ['ais', ais, {}, ['54.5, -8.25', 'SECURITE\nGale 8', SENTENCES]],
  ['aprs', aprs, { baud: '9600' }, [APRS_LINES[0], 'N0CALL>APRS::N1CALL   :<0x0d>', 'Grüße\n73']],
  ...Object.keys(SENDERS).map((model) => [model, sonde, { model, seconds: 1 }, PLACES]),
  ['wspr', wspr, {}, [...WSPR_TEXTS, WSPR_TEXTS.join('\n')]],
  ['mfsk', mfsk, { variant: 'mfsk128' }, ['Grüße\r\n73']],
  ['olivia', olivia, { format: '4/2000' }, ['Grüße\r\n73']],
  ['contestia', olivia, { code: 'contestia', format: '4/2000' }, ['Grüße\r\n73']],
  ['rsid', rsid, {}, ['MFSK32', 'olivia 8/250\nmfsk64']],
])(
  'text for %s is refused before anything is sent, or else sent within full scale',
  TIMEOUT,
  ([, plugin, settings, texts]) => {
    function read(bytes) {
      const blocks = transmit(plugin, { text: withChecksums(bytes.toString()) }, settings).blocks[Symbol.iterator]();
      let [block, peak] = [blocks.next().value, 0];
      expect(() => {
        // A WSPR slot is two minutes long, so only its start is made.
        for (let left = plugin === wspr ? 2 : Infinity; block && left > 0; left--, block = blocks.next().value)
          for (let at = 0; at < block.length; at++) peak = Math.max(peak, Math.abs(block[at]));
      }).not.toThrow();
      expect(peak).toBeLessThanOrEqual(1);
      return peak > 0;
    }
    // Most edits spoil a strict format, so some of the texts come as they are.
    const typed = fc.oneof(
      { arbitrary: spoiledBytes(...texts), weight: 9 },
      fc.constantFrom(...texts).map(Buffer.from),
    );
    return survives(typed, read, 20);
  },
);
