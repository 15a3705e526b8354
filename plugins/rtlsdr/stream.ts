/** The bulk transfers. The chip has next to no buffer, and loses what comes while none is queued, without a word. */
import type { Sink } from 'skywave/sdk';

const ENDPOINT = 1;
const PACKET_BYTES = 512;
export const TRANSFER_MS = 20;
/** 0.8 s, as librtlsdr queues at 2.4 MS/s. */
const QUEUED_TRANSFERS = 40;
/** A transfer takes at most this many times its nominal length, however slow the crystal. */
const MAX_CLOCK_RATIO = 1.001;

interface Transfer {
  result: Promise<USBInTransferResult>;
  afterLoss: boolean;
}

export async function stream(device: USBDevice, rateHz: number, sink: Sink): Promise<never> {
  const bytesPerMs = (2 * rateHz) / 1000;
  const bytes = PACKET_BYTES * Math.floor((TRANSFER_MS * bytesPerMs) / PACKET_BYTES);
  const lengthMs = (MAX_CLOCK_RATIO * bytes) / bytesPerMs;
  /** By when the chip has filled all that is queued, unless it has lost samples. */
  let fullMs = Infinity;

  function submit(): Transfer {
    const nowMs = performance.now();
    const afterLoss = nowMs > fullMs;
    fullMs = Math.min(afterLoss ? Infinity : fullMs + lengthMs, nowMs + QUEUED_TRANSFERS * lengthMs);
    // webrtlsdr's own reading would give a stall as samples.
    const result = device.transferIn(ENDPOINT, bytes);
    // When the dongle is unplugged every transfer fails, and only the first is reported.
    result.catch(() => {});
    return { result, afterLoss };
  }

  const queue = Array.from({ length: QUEUED_TRANSFERS }, submit);
  for (;;) {
    const { result, afterLoss } = queue.shift() as Transfer;
    const { status, data } = await result;
    if (status !== 'ok' || !data) throw new Error(`a USB transfer ended in a ${status}`);
    queue.push(submit());
    if (afterLoss) sink.lost();
    await sink.push(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
  }
}
