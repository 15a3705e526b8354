/** Bit fields, most significant bit first, and the checks and the scrambler that run over them. */

export const bitsOf = (bytes: Uint8Array, count = 8 * bytes.length): Uint8Array =>
  new Uint8Array(count).map((_, at) => (bytes[at >> 3] >> (7 - (at & 7))) & 1);

export function bytesOf(bits: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(bits.length / 8));
  for (let at = 0; at < bits.length; at++) bytes[at >> 3] |= bits[at] << (7 - (at & 7));
  return bytes;
}

export function joinBytes(...parts: ArrayLike<number>[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** The widths of a record's fields, in the order in which they are sent. */
export type Layout<Key extends string> = Readonly<Record<Key, number>>;

/** Bits past the end read as zeros. */
export function unpack<Key extends string>(layout: Layout<Key>, bytes: Uint8Array, firstBit = 0): Record<Key, number> {
  const fields = {} as Record<Key, number>;
  let at = firstBit;
  for (const key in layout) {
    let value = 0;
    for (const end = at + layout[key]; at < end; at++) value = 2 * value + ((bytes[at >> 3] >> (7 - (at & 7))) & 1);
    fields[key] = value;
  }
  return fields;
}

/** Fields that are left out are zero. */
export function pack<Key extends string>(
  layout: Layout<Key>,
  fields: Partial<Record<NoInfer<Key>, number>>,
): Uint8Array {
  const bits = (Object.keys(layout) as Key[]).flatMap((key) =>
    Array.from({ length: layout[key] }, (_, at) => ((fields[key] ?? 0) >> (layout[key] - 1 - at)) & 1),
  );
  return bytesOf(Uint8Array.from(bits));
}

const POLYNOMIALS = { 8: 0x1d, 16: 0x1021 };

function crc(bytes: Uint8Array, width: 8 | 16): number {
  const mask = (1 << width) - 1;
  let register = mask;
  for (const byte of bytes) {
    register ^= byte << (width - 8);
    for (let bit = 0; bit < 8; bit++) {
      register = ((register << 1) ^ (register >> (width - 1) ? POLYNOMIALS[width] : 0)) & mask;
    }
  }
  return register ^ mask;
}

export const withCrc = (bytes: Uint8Array, width: 8 | 16): Uint8Array =>
  joinBytes(bytes, pack({ crc: width }, { crc: crc(bytes, width) }));

/** Whether the last bytes are the CRC of the rest. */
export function crcHolds(bytes: Uint8Array, width: 8 | 16): boolean {
  const length = bytes.length - width / 8;
  return length > 0 && unpack({ crc: width }, bytes, 8 * length).crc === crc(bytes.subarray(0, length), width);
}

/** Energy dispersal, in place; it is its own inverse. */
export function scramble(bits: Uint8Array): Uint8Array {
  for (let at = 0, register = 0x1ff; at < bits.length; at++) {
    register = ((register << 1) | (((register >> 4) ^ (register >> 8)) & 1)) & 0x1ff;
    bits[at] ^= register & 1;
  }
  return bits;
}
