/**
 * Stands in for the native half of the `usb` package, under its real JavaScript and the real webrtlsdr, with one
 * dongle. The folder in FAKE_USB steers it: `setup.json` has the options of `fakeDongle`; the dongle is plugged in
 * while `samples.cu8` exists; `log` gets all that changes its state; `owner` names the process that has claimed it.
 */
const fs = require('node:fs');
const Module = require('node:module');
const { join } = require('node:path');
const { Rtl2832 } = require('./fake-rtl2832.cjs');

const { appendFileSync, existsSync, readFileSync, writeFileSync } = fs;
const at = (name) => join(process.env.FAKE_USB, name);
const { board, fault, platform, speed, tonesHz } = JSON.parse(readFileSync(at('setup.json'), 'utf8'));
const plugged = () => existsSync(at('samples.cu8'));
const log = (what, value) => appendFileSync(at('log'), `${JSON.stringify([what, value])}\n`);
const chip = new Rtl2832(board, log);

const CONSTANTS = {
  LIBUSB_ENDPOINT_IN: 0x80,
  LIBUSB_ENDPOINT_OUT: 0,
  LIBUSB_RECIPIENT_DEVICE: 0,
  LIBUSB_REQUEST_TYPE_VENDOR: 0x40,
  LIBUSB_REQUEST_GET_DESCRIPTOR: 6,
  LIBUSB_DT_STRING: 3,
  LIBUSB_CONTROL_SETUP_SIZE: 8,
  LIBUSB_TRANSFER_TYPE_CONTROL: 0,
  LIBUSB_TRANSFER_TYPE_BULK: 2,
  LIBUSB_TRANSFER_STALL: 4,
  LIBUSB_TRANSFER_NO_DEVICE: 5,
  LIBUSB_TRANSFER_OVERFLOW: 6,
};
const failure = (name) => Object.assign(new Error(name), { errno: CONSTANTS[name] });

let kernelHasIt = platform === 'linux';
let claimed = false;
let queued = 0;

function hasOwner() {
  try {
    return process.kill(Number(readFileSync(at('owner'), 'utf8')), 0);
  } catch {
    return false;
  }
}

const BULK_IN = { bEndpointAddress: 0x81, bmAttributes: 2, wMaxPacketSize: 512 };
const CONFIGURATION = {
  bConfigurationValue: 1,
  iConfiguration: 0,
  interfaces: [[{ bInterfaceNumber: 0, bAlternateSetting: 0, iInterface: 0, endpoints: [BULK_IN] }]],
};

class Device {
  busNumber = 1;
  portNumbers = [2, 4];
  deviceDescriptor = {
    ...{ idVendor: 0x0bda, idProduct: 0x2838, bcdUSB: 0x200, bcdDevice: 0x100 },
    ...{ iManufacturer: 1, iProduct: 2, iSerialNumber: 0 },
  };
  __getConfigDescriptor = () => CONFIGURATION;
  __getAllConfigDescriptors = () => [CONFIGURATION];
  __setAutoDetachKernelDriver() {}
  __isKernelDriverActive = () => kernelHasIt && !hasOwner();
  reset = () => log('reset');
  __open() {
    if (fault.startsWith('LIBUSB')) throw failure(fault);
  }
  __close() {
    if (queued > 0) throw new Error("Can't close device with a pending request");
  }
  __detachKernelDriver() {
    if (fault === 'kernel') throw failure('LIBUSB_ERROR_OTHER');
    log('detach');
    kernelHasIt = false;
  }
  __claimInterface() {
    if (kernelHasIt || hasOwner()) throw failure('LIBUSB_ERROR_BUSY');
    writeFileSync(at('owner'), `${process.pid}`);
    log('claim', process.pid);
    claimed = true;
  }
  __releaseInterface(_, done) {
    claimed = false;
    done();
  }
}

/** Gives the length of the answer, or undefined for a stall. */
function control(packet) {
  const [type, value, index, data] = [packet[0], packet.readUInt16LE(2), packet.readUInt16LE(4), packet.subarray(8)];
  if (type === 0x80) return 2 + data.write(chip.board.names[(value & 0xff) - 1], 2, 'utf16le');
  if (!claimed) log('unclaimed request');
  return chip.control(type === 0xc0, value, index, data) ? data.length : undefined;
}

let recording;
let position = 0;
/** When the last queued transfer is full. */
let fullMs;

function fill(bytes, first) {
  bytes.fill(128);
  if (!tonesHz) return bytes.set(recording.subarray(2 * first, 2 * first + bytes.length));
  const step = tonesHz.map((hz) => (2 * Math.PI * (hz - chip.centerHz)) / chip.rateHz).find((w) => Math.abs(w) < 3);
  for (let n = 0; step !== undefined && n < bytes.length / 2; n++) {
    bytes[2 * n] = 128 + 40 * Math.cos(step * (first + n));
    bytes[2 * n + 1] = 128 + 40 * Math.sin(step * (first + n));
  }
}

const filling = [];

/** In real time, what arrives while no transfer is queued is lost. */
function bulk(bytes, done) {
  if (!claimed || !chip.isSending) return setImmediate(done, failure('LIBUSB_TRANSFER_STALL'));
  if (bytes.length % BULK_IN.wMaxPacketSize) return setImmediate(done, failure('LIBUSB_TRANSFER_OVERFLOW'));
  recording ??= readFileSync(at('samples.cu8'));
  const nowMs = performance.now();
  if (speed === 1 && nowMs > fullMs) {
    log('lost ms', nowMs - fullMs);
    position += Math.round(((nowMs - fullMs) * chip.rateHz) / 1000);
  }
  const first = position;
  position += bytes.length / 2;
  fullMs = Math.max(fullMs ?? 0, nowMs) + (500 * bytes.length) / chip.rateHz / speed;
  filling.push(() => {
    fill(bytes, first);
    done(plugged() ? undefined : failure('LIBUSB_TRANSFER_NO_DEVICE'), bytes.length);
  });
  // Timers may fire out of order, and transfers never end so.
  setTimeout(() => filling.shift()(), fullMs - nowMs);
}

class Transfer {
  constructor(_device, endpoint, _type, _timeout, callback) {
    Object.assign(this, { endpoint, callback });
  }
  submit(buffer) {
    if (!plugged()) throw failure('LIBUSB_ERROR_NO_DEVICE');
    queued++;
    const done = (error, length) => {
      queued--;
      this.callback(error, buffer, length);
    };
    if (this.endpoint === BULK_IN.bEndpointAddress) return bulk(buffer, done);
    const length = control(buffer);
    setImmediate(done, length === undefined ? failure('LIBUSB_TRANSFER_STALL') : undefined, length);
  }
}

const bindings = { ...CONSTANTS, Device, Transfer, getDeviceList: () => (plugged() ? [new Device()] : []) };

const SYSFS = '/sys/bus/usb/devices/1-2.4/';
fs.readFileSync = (path, ...rest) => {
  if (platform !== 'linux' || !`${path}`.startsWith(SYSFS)) return readFileSync(path, ...rest);
  return `${chip.board.names[['manufacturer', 'product'].indexOf(path.slice(SYSFS.length))]}\n`;
};

const load = Module._load;
Module._load = (name, parent, ...rest) => {
  if (name === 'usb' && fault === 'uninstalled') throw new Error("Cannot find module 'usb'");
  if (name !== 'node-gyp-build' || !/node_modules.usb.dist/.test(parent.filename)) return load(name, parent, ...rest);
  Object.defineProperty(process, 'platform', { value: platform });
  return () => bindings;
};
