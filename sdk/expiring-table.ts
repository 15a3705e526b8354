/** What has been heard lately, by a key such as a call sign. Times are seconds of samples, and never the wall clock. */
export class ExpiringTable<Key, Value> {
  /** The latest comes last. */
  private readonly rows = new Map<Key, { value: Value; seconds: number }>();

  /** Beyond `maxSize` rows, the one that was set longest ago goes. */
  constructor(private readonly limits: { keptSeconds?: number; maxSize: number }) {}

  get latestFirst(): Value[] {
    return Array.from(this.rows.values(), ({ value }) => value).reverse();
  }

  get(key: Key): Value | undefined {
    return this.rows.get(key)?.value;
  }

  set(key: Key, value: Value, seconds = 0): void {
    const { rows } = this;
    rows.delete(key);
    rows.set(key, { value, seconds });
    if (rows.size > this.limits.maxSize) rows.delete(rows.keys().next().value as Key);
  }

  /** Forgets the rows that were set more than `keptSeconds` ago. True if there were any. */
  expire(nowSeconds: number): boolean {
    const { size } = this.rows;
    const { keptSeconds = Infinity } = this.limits;
    for (const [key, { seconds }] of this.rows) if (nowSeconds - seconds > keptSeconds) this.rows.delete(key);
    return this.rows.size < size;
  }
}
