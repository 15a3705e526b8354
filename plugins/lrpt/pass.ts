/** The packets of one pass, in their places. They are kept as they came, in a fifth of the memory of their pixels. */
import { DAY_MS, MAX_STRIPS, SATELLITES, type Satellite, STRIP_MS, STRIP_PACKETS } from './format.ts';
import { decodeBlocks } from './jpeg.ts';
import type { Scan } from './packets.ts';

const CHANNELS = 6;
/** The first two channels see only sunlight. */
const MIN_DAYLIGHT_LEVEL = 12;
/** Larger than any packet. An array for each of a pass's 20,000 would take as much memory again. */
const PAGE_BYTES = 1 << 17;

const slotOf = (strip: number, channel: number, column: number): number =>
  (strip * CHANNELS + channel - 1) * STRIP_PACKETS + column;

export class Pass {
  satellite: Satellite | undefined;
  packets = 0;
  /** The channels that have been received, in rising order. */
  channels: number[] = [];
  stripCount = 0;
  /** Each packet's quality and then its blocks. */
  private readonly pages: Uint8Array[] = [];
  private filled = PAGE_BYTES;
  private readonly starts = new Uint32Array(slotOf(MAX_STRIPS, 1, 0));
  /** 0 for a packet that was lost. */
  private readonly lengths = new Uint16Array(this.starts.length);
  private readonly light = { sum: 0, count: 0 };

  constructor(
    /** The first strip's time by the satellite's clock. */
    readonly clockMs: number,
    /** About when the first strip was on the air, by the source's clock. */
    readonly utcMs: number | undefined,
  ) {}

  get isSunlit(): boolean {
    return this.light.sum > MIN_DAYLIGHT_LEVEL * this.light.count;
  }

  /** By the time of day alone, since the date may stand still. Undefined if the scan is of another pass. */
  stripOf({ clockMs }: Scan): number | undefined {
    const sinceMs = (((clockMs - this.clockMs + STRIP_MS / 2) % DAY_MS) + DAY_MS) % DAY_MS;
    const strip = Math.floor(sinceMs / STRIP_MS);
    const isFull = this.packets >= this.starts.length;
    return !isFull && strip < MAX_STRIPS && strip >= this.stripCount - 1 ? strip : undefined;
  }

  add(strip: number, { channel, column, quality, data }: Scan, pixels: Uint8ClampedArray): void {
    if (this.filled + 1 + data.length > PAGE_BYTES) {
      this.pages.push(new Uint8Array(PAGE_BYTES));
      this.filled = 0;
    }
    const [slot, last] = [slotOf(strip, channel, column), this.pages.length - 1];
    [this.starts[slot], this.lengths[slot]] = [last * PAGE_BYTES + this.filled, data.length];
    this.pages[last][this.filled] = quality;
    this.pages[last].set(data, this.filled + 1);
    this.filled += 1 + data.length;
    this.stripCount = Math.max(this.stripCount, strip + 1);
    this.packets++;
    if (!this.channels.includes(channel)) this.channels = [...this.channels, channel].sort();
    if (channel > 2) return;
    this.light.sum += pixels[pixels.length >> 1];
    this.light.count++;
  }

  addHousekeeping(serial: number): void {
    this.satellite ??= SATELLITES[serial];
    this.packets++;
  }

  /** Gives false if that packet was lost. */
  read(strip: number, channel: number, column: number, pixels: Uint8ClampedArray): boolean {
    const slot = slotOf(strip, channel, column);
    const [page, at] = [this.pages[Math.floor(this.starts[slot] / PAGE_BYTES)], this.starts[slot] % PAGE_BYTES];
    return this.lengths[slot] > 0 && decodeBlocks(page.subarray(at + 1, at + 1 + this.lengths[slot]), page[at], pixels);
  }
}
