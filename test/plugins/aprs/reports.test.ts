import { execFileSync } from 'node:child_process';
import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import { Random } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import { monitorLineOf, parseFrame, parseMonitorLine, printable } from '../../../plugins/aprs/ax25.ts';
import { innermost, parseReport } from '../../../plugins/aprs/report.ts';
import { needPeer } from '../../support/needs.ts';
import { frameOfLine } from './signals.ts';

const reportOf = (line) => parseReport(innermost(parseMonitorLine(line)));

/** Lines of every form, with random values. */
function randomReports(count) {
  const random = new Random(25);
  const digits = (limit, width, least = 0) => `${least + random.below(limit - least)}`.padStart(width, '0');
  const pick = (choices) => choices[random.below(choices.length)];
  const base91 = (value, width) =>
    width ? base91(Math.floor(value / 91), width - 1) + String.fromCharCode(33 + (value % 91)) : '';
  const minutes = () => `${digits(60, 2)}.${digits(100, 2)}`;
  const plain = (code) => `${digits(90, 2)}${minutes()}${pick('NS')}/${digits(180, 3)}${minutes()}${pick('EW')}${code}`;
  const packed = (tail) => `/${base91(random.below(68e6), 4)}${base91(random.below(68e6), 4)}>${tail}`;
  const motion = () => `${digits(360, 3, 1)}/${digits(300, 3)}`;
  const weather = () =>
    `g${digits(99, 3)}t${pick([digits(120, 3), `-${digits(40, 2, 1)}`])}r${digits(300, 3)}p${digits(999, 3)}P${digits(999, 3)}h${digits(100, 2)}b${digits(10_500, 5, 9500)}`;
  const extras = () =>
    pick(['', `/A=${digits(99_999, 6)}`, `!W${digits(100, 2)}!`, `|${base91(random.below(8281 ** 3 / 1e3), 6)}|`]);
  function micE() {
    const call = [...(digits(90, 2) + digits(60, 2) + digits(100, 2))].map((digit) =>
      pick([digit, 'PQRSTUVWXY'[digit]]),
    );
    const bytes = [
      10 + random.below(90),
      10 + random.below(60),
      5 + random.below(95),
      80 + random.below(19),
      10 * random.below(10) + 4 + random.below(3),
      5 + random.below(95),
    ];
    return `${call.join('')}:\`${String.fromCharCode(...bytes.map((byte) => byte + 28))}>/${pick(['', `${base91(10_000 + random.below(9000), 3)}}`])}`;
  }
  const forms = [
    () => `APRS:${pick(['!', '=', '/092345z', '@234517h'])}${plain('>')}${motion()}${extras()}`,
    () => `APRS:=${packed(`${base91(random.below(90), 1)}${base91(random.below(70), 1)}[`)}`,
    () => `APRS:!${packed(`${base91(random.below(5500), 2)}S`)}`,
    () => `APRS:;OBJ ${digits(999, 3)}  *092345z${pick([plain('>') + motion(), packed('  !')])}`,
    () => `APRS:)ITEM${digits(99, 2)}!${plain('-')}`,
    () => `APRS:@092345z${plain('_')}${motion()}${weather()}`,
    () => `APRS:_10090556c${digits(360, 3)}s${digits(99, 3)}${weather()}`,
    () =>
      `APRS:T#${digits(999, 3)},${Array.from({ length: 5 }, () => digits(256, 3))},${random.below(256).toString(2).padStart(8, '0')}`,
    () => `APRS::K${digits(9, 1)}ABC-${digits(15, 2, 10)} :Hello{${digits(999, 3)}`,
    micE,
  ];
  return Array.from({ length: count }, (_, at) => `N0CALL>${forms[at % forms.length]()}`);
}

const MPH = 0.44704;
const INCH = 0.03937;
const angle = ([side, degrees, minutes]) => (/[SW]/.test(side) ? -1 : 1) * (+degrees + minutes / 60);

/** What decode_aprs prints, our value in its units, and how near the two must be. */
const NUMBERS = {
  latitude: [/^([NS]) (\d+) ([\d.]+)/m, (our) => our.latitude, 5e-6, angle],
  longitude: [/, ([EW]) (\d+) ([\d.]+)/, (our) => our.longitude, 5e-6, angle],
  speed: [/(\d+) MPH/, (our) => our.speedKnots * 1.15078, 0.6],
  course: [/course (\d+)/, (our) => our.courseDegrees, 0],
  altitude: [/alt (-?\d+) ft/, (our) => our.altitudeMetres / 0.3048, 2.2],
  wind: [/wind ([\d.]+) mph/, (our) => our.weather?.windMetresPerSecond / MPH, 0.2],
  direction: [/direction (\d+)/, (our) => our.weather?.windFromDegrees, 0],
  gust: [/gust (\d+)/, (our) => our.weather?.gustMetresPerSecond / MPH, 0.2],
  temperature: [/temperature (-?\d+)/, (our) => 1.8 * our.weather?.temperatureCelsius + 32, 0.1],
  hourRain: [/rain ([\d.]+) in last hour/, (our) => our.weather?.rainLastHourMillimetres * INCH, 0.003],
  dayRain: [/rain ([\d.]+) in last 24/, (our) => our.weather?.rainLastDayMillimetres * INCH, 0.003],
  midnightRain: [/rain ([\d.]+) since/, (our) => our.weather?.rainSinceMidnightMillimetres * INCH, 0.003],
  humidity: [/humidity (\d+)/, (our) => our.weather?.humidityPercent % 100, 0, ([percent]) => percent % 100],
  pressure: [/barometer ([\d.]+)/, (our) => our.weather?.pressureHectopascals / 33.86, 0.01],
  sequence: [/Seq=(\d+)/, (our) => our.telemetry?.sequence, 0],
  first: [/A1=(\d+)/, (our) => our.telemetry?.values[0], 0],
  fifth: [/A5=(\d+)/, (our) => our.telemetry?.values[4], 0],
  secondBit: [/D2=(\d)/, (our) => our.telemetry?.bits?.[1], 0],
};
const WORDS = {
  name: [/(?:Object|Item), "(.*?)"/, (our) => our.name],
  to: [/Message \w+ for "(.*?)"/, (our) => our.to],
  messageId: [/Message (\w+) for/, (our) => our.messageId],
  status: [/MIC-E.*, (.*)/, (our) => our.micEStatus],
};

test('the fields of 500 random reports of ten forms agree with decode_aprs', (context) => {
  needPeer(context, 'direwolf');
  const lines = randomReports(500);
  const input = lines.map((line) => `${printable(line)}\n# next\n`).join('');
  const answers = stripVTControlCharacters(`${execFileSync('decode_aprs', { input })}`).split('# next');
  const compared = new Set();
  for (const [at, line] of lines.entries()) {
    const [our, theirs] = [reportOf(line), answers[at].replace(/.*N0CALL>.*/, '')];
    for (const [name, [pattern, ours, tolerance, read = Number]] of Object.entries(NUMBERS)) {
      const found = pattern.exec(theirs)?.slice(1);
      const about = `${name} of ${line}${theirs}`;
      if (found) expect(Math.abs(ours(our) - read(found)), about).toBeLessThanOrEqual(tolerance);
      else expect(Number(ours(our)), about).toBeNaN();
      if (found) compared.add(name);
    }
    for (const [name, [pattern, ours]] of Object.entries(WORDS)) {
      expect(ours(our)?.toLowerCase(), `${name} of ${line}`).toBe(pattern.exec(theirs)?.[1].toLowerCase());
      if (ours(our)) compared.add(name);
    }
  }
  expect([...compared].sort()).toEqual(Object.keys({ ...NUMBERS, ...WORDS }).sort());
});

test.for([
  ['!4903.  N/07201.  W-', { latitude: 49.05, blankedDigits: 2 }],
  ['!4903.50N/07201.75W#PHG5132 Hill', { powerWatts: 25, antennaMetres: 6, antennaGainDb: 3, comment: 'Hill' }],
  ['!4903.50N/07201.75W>000/000', { courseDegrees: undefined, speedKnots: 0 }],
  ['!0000.00N/00000.00E>no fix', { latitude: undefined, comment: 'no fix' }],
  ['=b5L!!<*e7#{?!', { aprsSymbol: '1#', rangeMetres: 32_389 }],
  ['!4903.50N/07201.75W_.../...g...t077s002 x', { weather: { temperatureCelsius: 25, snowLastDayMillimetres: 50.8 } }],
  [';LEADER   _092345z4903.50N/07201.75W>', { type: 'object', name: 'LEADER', killed: true }],
  ['N0CALL>S32UVT:`(_fn"Oj/]"4-}On air=\r', { altitudeMetres: 22, comment: 'On air', micEStatus: 'returning' }],
  ['N0CALL>D32UVT:`(_fn"Oj/`hi_%', { micEStatus: 'custom 3', comment: 'hi' }],
  [':N0CALL-1 :Grüße à{12}AB\r', { type: 'message', to: 'N0CALL-1', text: 'Grüße à', messageId: '12' }],
  [':N0CALL-1 :ack12', { type: 'ack', messageId: '12' }],
  [':BLN1     :Net at eight', { type: 'bulletin', text: 'Net at eight' }],
  ['>092345zOn the hill\r', { type: 'status', timestamp: '092345z', status: 'On the hill' }],
  ['T#MIC1.5,-2', { telemetry: { values: [1.5, -2] } }],
  ['}OTHER-AB>APRS,TCPIP,N0CALL*:>Far away', { status: 'Far away' }],
])('reads %j', ([payload, fields]) => {
  expect(
    reportOf(`${/^N0CALL>/.test(payload) ? '' : 'N0CALL>APRS:'}${Buffer.from(payload).toString('latin1')}`),
  ).toMatchObject(fields);
});

test.for([
  '!9103.50N/07201.75W-',
  '!4963.50N/07201.75W-',
  '=ER;MN;12368;15407\0',
  '`(_fn"Oj/',
  '>\x01\x02',
  'This is text',
  '',
])('%j is no report', (payload) => expect(reportOf(`N0CALL>APRS:${payload}`)).toBeUndefined());

test('a negative reading is left out of the weather, unless it is a temperature', () => {
  const { weather } = reportOf('N0CALL>APRS:_10090556c-20s-04t-04r-10h50');
  expect(weather).toEqual({ temperatureCelsius: -20, humidityPercent: 50 });
});

test('a frame of a connection shows its kind, and is not read as APRS', () => {
  const header = frameOfLine('N0CALL-1>N0CALL-2,RELAY*,WIDE2-1:').subarray(0, -2);
  const frames = [[0x3f], [0x61], [0x26, 0xf0, 0x3e]].map((rest) => parseFrame(Uint8Array.of(...header, ...rest)));
  expect(frames.map(monitorLineOf)).toEqual(
    ['SABM>:', 'RR R3>:', 'I S3 R1>:>'].map((end) => `N0CALL-1>N0CALL-2,RELAY*,WIDE2-1 <${end}`),
  );
  expect(frames.some(({ isPlain }) => isPlain)).toBe(false);
});

test('whatever bytes spoil a report, its text has no control characters and its position is on the earth', () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
  fc.assert(
    fc.property(fc.constantFrom(...randomReports(50)), damage, (line, changes) => {
      const bytes = frameOfLine(line);
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      const frame = parseFrame(bytes);
      if (!frame) return;
      const { latitude = 0, longitude = 0, ...rest } = parseReport(innermost(frame)) ?? {};
      expect(monitorLineOf(frame) + Object.values(rest).join()).not.toMatch(/\p{C}|NaN/u);
      expect(Math.max(2 * Math.abs(latitude), Math.abs(longitude))).toBeLessThanOrEqual(180);
    }),
    { seed: 25, numRuns: 3000 },
  );
});
