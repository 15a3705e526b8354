/** Codes that turn bits into the levels that are sent, and back. */

/** Changes the level for each one, or for each zero if `changeOn` says so: NRZ-M, as satellites and RDS use it. */
export class DifferentialEncoder {
  private level = 0;

  constructor(private readonly changeOn: 0 | 1 = 1) {}

  process(bits: Uint8Array): Uint8Array {
    return bits.map((bit) => {
      if (bit === this.changeOn) this.level ^= 1;
      return this.level;
    });
  }

  reset(): void {
    this.level = 0;
  }
}

/** Undoes `DifferentialEncoder`, whichever way up the levels come. */
export class DifferentialDecoder {
  private level = 0;

  constructor(private readonly changeOn: 0 | 1 = 1) {}

  process(levels: Uint8Array): Uint8Array {
    return levels.map((level) => {
      const bit = level === this.level ? 1 - this.changeOn : this.changeOn;
      this.level = level;
      return bit;
    });
  }

  reset(): void {
    this.level = 0;
  }
}

/** NRZI as HDLC links use it: a zero changes the level. */
export class NrziEncoder extends DifferentialEncoder {
  constructor() {
    super(0);
  }
}

export class NrziDecoder extends DifferentialDecoder {
  constructor() {
    super(0);
  }
}

/** Manchester code as in IEEE 802.3: a one is low and then high. */
export class ManchesterEncoder {
  process(bits: Uint8Array): Uint8Array {
    return new Uint8Array(2 * bits.length).map((_, at) => bits[at >> 1] ^ (~at & 1));
  }

  reset(): void {}
}

/** From pairs of soft halves to soft bits. The first half that it is given begins a bit; a sync word tells which. */
export class ManchesterDecoder {
  private firstHalf: number | undefined;

  process(halves: Float32Array): Float32Array {
    const soft = new Float32Array((halves.length + (this.firstHalf === undefined ? 0 : 1)) >> 1);
    let count = 0;
    for (const half of halves) {
      if (this.firstHalf !== undefined) soft[count++] = (half - this.firstHalf) / 2;
      this.firstHalf = this.firstHalf === undefined ? half : undefined;
    }
    return soft;
  }

  reset(): void {
    this.firstHalf = undefined;
  }
}
