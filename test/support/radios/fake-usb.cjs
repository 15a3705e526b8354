/**
 * Stands in for the `usb` package, under the real rtlsdrjs, with one RTL2832U. The folder in FAKE_USB steers it:
 * `samples.cu8` is what it receives, and it is plugged in while that exists; `fault` names a libusb error or another
 * tuner; `log` gets its rate and centre, worked out from the registers that were written.
 */
const { appendFileSync, existsSync, readFileSync } = require('node:fs');
const Module = require('node:module');
const { join } = require('node:path');

const at = (name) => join(process.env.FAKE_USB, name);
const plugged = () => existsSync(at('samples.cu8'));
const fault = () => (existsSync(at('fault')) ? readFileSync(at('fault'), 'utf8') : '');
const CRYSTAL_HZ = 28.8e6;
const IF_HZ = 3.57e6;

const tuner = [];
const demodulator = [];
let kernelHasIt = true;
let samples;
let position = 0;
let dueMs = 0;

// The chip repeats the ratio's top bit.
const rateHz = () =>
  (CRYSTAL_HZ * 2 ** 22) / ((demodulator[0x9f] + 2 * (demodulator[0x9f] & 0x800)) * 65536 + demodulator[0xa1]);

function logTuning() {
  const whole = 13 + 4 * (tuner[0x14] & 63) + (tuner[0x14] >> 6);
  const oscillatorHz =
    (2 * CRYSTAL_HZ * (whole + (256 * tuner[0x16] + tuner[0x15]) / 65536)) / 2 ** ((tuner[0x10] >> 5) + 1);
  const tuning = {
    rateHz: rateHz(),
    centerHz: oscillatorHz - IF_HZ,
    manualGain: !!(tuner[5] & 0x10),
    lna: tuner[5] & 15,
  };
  appendFileSync(at('log'), `${JSON.stringify(tuning)}\n`);
}

function controlTransfer(_type, _request, value, index, data, done) {
  if (!plugged()) return done(new Error('LIBUSB_ERROR_NO_DEVICE'));
  const isTuner = (index & 0xff00) === 0x600;
  // Its name; its PLL locked and its fine tuning in the middle, with the bits of each byte backwards.
  const status = [fault() === 'E4000' ? 0 : 0x69, 0, 0x02, 0, 0x04, 0, 0, 0];
  if (typeof data === 'number') return done(null, Buffer.from(isTuner ? status : new Uint8Array(data)));
  if (isTuner && data.length === 2) tuner[data[0]] = data[1];
  else if ((index & 0xff0f) === 1) demodulator[value >> 8] = data.readUIntBE(0, data.length);
  if (isTuner && data[0] === 0x15 && data.length === 2 && rateHz()) logTuning();
  done(null);
}

function transfer(length, done) {
  samples ??= readFileSync(at('samples.cu8'));
  const bytes = new Uint8Array(length).fill(128);
  bytes.set(samples.subarray(position, position + length));
  position += length;
  dueMs = (dueMs || performance.now()) + (500 * length) / rateHz() / Number(process.env.FAKE_USB_SPEED ?? 1);
  setTimeout(() => done(plugged() ? null : new Error('LIBUSB_TRANSFER_NO_DEVICE'), bytes), dueMs - performance.now());
}

const device = {
  deviceDescriptor: { idVendor: 0x0bda, idProduct: 0x2838 },
  busNumber: 1,
  deviceAddress: 4,
  open() {
    if (fault().startsWith('LIBUSB')) throw new Error(fault());
  },
  close() {},
  setConfiguration: (_, done) => done(kernelHasIt ? new Error('LIBUSB_ERROR_BUSY') : null),
  controlTransfer,
  interface: () => ({
    isKernelDriverActive: () => kernelHasIt,
    detachKernelDriver() {
      kernelHasIt = false;
    },
    claim() {},
    release: (done) => done(),
    endpoints: [{ transfer }],
  }),
};

const load = Module._load;
Module._load = (name, ...rest) => {
  if (name === 'naudiodon' && fault() === 'uninstalled') throw new Error('Could not locate the bindings file');
  if (name !== 'usb') return load(name, ...rest);
  if (fault() === 'uninstalled') throw new Error("Cannot find module 'usb'");
  return { getDeviceList: () => (plugged() ? [device] : []) };
};
