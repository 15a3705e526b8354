/** The `auxi` chunk, in which SDR programs note a WAV file's centre and time. */
import type { Circumstances } from '../../common/sample-stream.ts';
import { plausibleMs, utcMs } from '../../common/utc.ts';

/** SDR Console's form: XML in UTF-16. */
function readXml(xml: string): Circumstances {
  const positive = (name: string): number | undefined =>
    Number(new RegExp(`\\b${name}="(\\d{1,11}(\\.\\d+)?)"`).exec(xml)?.[1]) || undefined;
  const seconds = positive('UTCSeconds');
  return { centerHz: positive('RadioCenterFreq'), startMs: seconds && plausibleMs(1000 * seconds) };
}

const BINARY_BYTES = 164;

export function readAuxi(body: Buffer): Circumstances {
  const xml = [body.toString('utf16le'), body.toString()].find((text) => /^\ufeff?<(\?xml|SDR)/.test(text));
  if (xml) return readXml(xml);
  if (body.length < 36) return {};
  const [year, month, , day, hour, minute, second, ms] = Array.from({ length: 8 }, (_, n) => body.readUInt16LE(2 * n));
  const wholeMs = utcMs([year, month, day, hour, minute, second]);
  return { centerHz: body.readUInt32LE(32) || undefined, startMs: wholeMs && wholeMs + (ms % 1000) };
}

/** The binary form, which SDRuno, HDSDR and SDRangel read. */
export function writeAuxi({ centerHz = 0, startMs }: Circumstances, seconds: number): Buffer {
  const body = Buffer.alloc(BINARY_BYTES);
  const fields = (startMs === undefined ? [] : [startMs, startMs + 1000 * seconds]).flatMap((ms) => {
    const date = new Date(ms);
    const [year, month, ...rest] = date.toISOString().match(/\d+/g) as string[];
    return [year, month, date.getUTCDay(), ...rest];
  });
  for (const [at, value] of fields.entries()) body.writeUInt16LE(Number(value), 2 * at);
  if (centerHz > 0 && centerHz < 2 ** 32 - 1) body.writeUInt32LE(Math.round(centerHz), 32);
  return body;
}
