/**
 * An RTL2832U with its tuner and its board, after librtlsdr's source. What it hears follows from its registers alone.
 * Registers are named as `tuner 17`, `demod1 15`, `usb 2148` and `system 3001`.
 */
const CRYSTAL_HZ = 28.8e6;
const REALTEK = ['Realtek', 'RTL2838UHIDIR'];

/** `address` is the tuner's on I2C, and `id` its first register. `vco` is the middle of its fine tuning. */
const BOARDS = {
  V3: { names: REALTEK, address: 0x34, id: 0x69, vco: 2 },
  V4: { names: ['RTLSDRBlog', 'Blog V4'], address: 0x74, id: 0x69, vco: 1, upconverter: true },
  V4L: { names: ['RTLSDRBlog', 'Blog V4L'], address: 0x34, id: 0x69, vco: 1 },
  R828D: { names: REALTEK, address: 0x74, id: 0x69, vco: 1 },
  E4000: { names: REALTEK, address: 0xc8, id: 0 },
  FC0013: { names: REALTEK, address: 0xc6, id: 0xa3 },
};
const BLOCKS = { 0: 'demod0', 1: 'demod1', 10: 'demod10', 256: 'usb', 512: 'system' };
const I2C = 0x600;

const reversed = (byte) => Number.parseInt([...byte.toString(2).padStart(8, '0')].reverse().join(''), 2);

class Rtl2832 {
  // An earlier program has left the bias tee on, and a V4's upconverter switched in.
  registers = { 'system 3001': 0x01, 'system 3003': 0x21, 'usb 2148': 0x1002 };

  constructor(board, onWrite) {
    this.board = BOARDS[board];
    this.onWrite = onWrite;
  }

  /** A vendor request, which fills `data` or takes it. False means a stall. */
  control(reading, value, index, data) {
    if (reading === !!(index & 0x10)) return false;
    const block = index & ~0x10;
    if (block === I2C) return this.i2c(reading, value, data);
    if (!BLOCKS[block]) return false;
    const name = `${BLOCKS[block]} ${(block < 256 ? value >> 8 : value).toString(16).padStart(2, '0')}`;
    if (reading) data[0] = this.at(name);
    else this.write(name, data.readUIntBE(0, data.length));
    return true;
  }

  /** Nothing acknowledges an absent address, nor any while the chip's repeater is off. */
  i2c(reading, address, data) {
    if (address !== this.board.address || !(this.at('demod1 01') & 0x08)) return false;
    if (reading) data.set([this.board.id, 0, reversed(this.isLocked ? 0x40 : 0), 0, reversed(this.board.vco << 4)]);
    else
      for (let n = 1; n < data.length; n++)
        this.write(`tuner ${(data[0] + n - 1).toString(16).padStart(2, '0')}`, data[n]);
    return true;
  }

  write(name, value) {
    this.registers[name] = value;
    this.onWrite(name, value);
  }

  at(name) {
    return this.registers[name] ?? 0;
  }

  get isSending() {
    return this.at('usb 2148') === 0;
  }

  /** The chip repeats the ratio's top bit. */
  get rateHz() {
    const high = this.at('demod1 9f');
    return (CRYSTAL_HZ * 2 ** 22) / ((high + 2 * (high & 0x800)) * 65536 + this.at('demod1 a1'));
  }

  get vcoHz() {
    const whole = 13 + 4 * (this.at('tuner 14') & 63) + (this.at('tuner 14') >> 6);
    return 2 * CRYSTAL_HZ * (whole + (256 * this.at('tuner 16') + this.at('tuner 15')) / 65536);
  }

  get isLocked() {
    return (
      this.vcoHz >= 1769e6 && this.vcoHz <= 3541e6 && this.at('tuner 10') >> 5 <= 5 && this.at('tuner 11') >> 6 > 0
    );
  }

  /** The frequency on the air that comes out at 0 Hz, or NaN if the antenna has no way through. */
  get centerHz() {
    const word = this.at('demod1 19') * 65536 + this.at('demod1 1a') * 256 + this.at('demod1 1b');
    const ifHz = CRYSTAL_HZ * (1 - word / 2 ** 22);
    const inverted = this.at('demod1 15') & 1;
    if (this.at('demod1 b1') & 1) return NaN;
    if (this.at('demod0 06') === 0x90) return this.board.upconverter || inverted ? NaN : ifHz;
    if (!this.isLocked || !inverted) return NaN;
    const tunedHz = this.vcoHz / 2 ** ((this.at('tuner 10') >> 5) + 1) - ifHz;
    const input = (this.at('tuner 05') & 0x60) | (this.at('tuner 06') & 0x08);
    if (!this.board.upconverter) return input === 0 ? tunedHz : NaN;
    // GPIO 5 low switches the upconverter in, and its output goes to the tuner's second cable input.
    if (!(this.at('system 3001') & 0x20)) return input === 0x28 ? tunedHz - CRYSTAL_HZ : NaN;
    return input === (tunedHz < 250e6 ? 0x60 : 0) ? tunedHz : NaN;
  }
}

module.exports = { Rtl2832 };
