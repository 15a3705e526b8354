/** SDRangel's .sdriq. */
import { Crc } from '../../../sdk/coding/crc.ts';
import { Failure } from '../../common/errors.ts';
import { checkLayout, MAX_FREQUENCY_HZ, type SampleStream } from '../../common/sample-stream.ts';
import { plausibleMs } from '../../common/utc.ts';
import type { ByteReader } from './bytes.ts';
import { PcmReader } from './pcm.ts';

const HEADER_BYTES = 32;
/** Older versions count seconds, and this many milliseconds were over in 1973. */
const MIN_MS = 1e11;

const CRC_32 = new Crc({ width: 32, polynomial: 0x04c11db7, initial: ~0, reflected: true, finalXor: ~0 });

/** The format has no magic word, but its header has a checksum. */
export const isSdriq = (head: Buffer): boolean =>
  head.length >= HEADER_BYTES &&
  [16, 24].includes(head.readUInt32LE(20)) &&
  CRC_32.holds(head.subarray(0, HEADER_BYTES));

export async function openSdriq(reader: ByteReader): Promise<SampleStream> {
  const header = await reader.read(HEADER_BYTES);
  if (header.length < HEADER_BYTES) throw new Failure('its .sdriq header is cut short');
  if (!isSdriq(header)) throw new Failure('its .sdriq header is damaged; --format cs16 and --rate read it as raw');
  const rateHz = header.readUInt32LE(0);
  checkLayout(rateHz, 2);
  const [centerHz, stamp] = [4, 12].map((at) => Number(header.readBigUInt64LE(at)));
  const encoding = header.readUInt32LE(20) === 16 ? 's16' : 's24in32';
  return {
    rateHz,
    iq: true,
    centerHz: centerHz > 0 && centerHz < MAX_FREQUENCY_HZ ? centerHz : undefined,
    startMs: stamp ? plausibleMs(stamp < MIN_MS ? 1000 * stamp : stamp) : undefined,
    ...new PcmReader(reader, { encoding, channels: 2 }).toTheEnd(),
  };
}
