/** The big-endian parts of datagrams. */

/** A negative value goes as two's complement. */
export function integer(bytes: number, value: number): Buffer {
  const whole = Buffer.alloc(8);
  whole.writeBigInt64BE(BigInt(Math.round(value)));
  return whole.subarray(8 - bytes);
}
