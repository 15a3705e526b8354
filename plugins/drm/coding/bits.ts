/** Records of bit fields, and the checks that run over them. */
import { BitReader, BitWriter, Crc } from 'skywave/sdk/coding';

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
  const reader = new BitReader(bytes, firstBit);
  const fields = {} as Record<Key, number>;
  for (const key in layout) fields[key] = reader.read(layout[key]);
  return fields;
}

/** Fields that are left out are zero. */
export function pack<Key extends string>(
  layout: Layout<Key>,
  fields: Partial<Record<NoInfer<Key>, number>>,
): Uint8Array {
  const writer = new BitWriter();
  for (const key in layout) writer.write(fields[key] ?? 0, layout[key]);
  return writer.bytes;
}

export const CRC_8 = new Crc({ width: 8, polynomial: 0x1d, initial: 0xff, finalXor: 0xff });
export const CRC_16 = new Crc({ width: 16, polynomial: 0x1021, initial: 0xffff, finalXor: 0xffff });
