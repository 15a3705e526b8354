/** rtlsdrjs, which may be missing, and what its failures mean. */
import { createRequire } from 'node:module';
import { installAdvice, npmAdvice } from 'skywave/sdk';

/** The part of the `usb` package's device that rtlsdrjs leaves to us. */
interface UsbDevice {
  open(): void;
  interface(index: number): { isKernelDriverActive(): boolean; detachKernelDriver(): void };
  deviceDescriptor: { idVendor: number; idProduct: number };
  busNumber: number;
  deviceAddress: number;
}

export interface Dongle {
  open(options: { ppm: number; gain: number | null }): Promise<void>;
  setSampleRate(rateHz: number): Promise<number>;
  setCenterFrequency(centerHz: number): Promise<number>;
  resetBuffer(): Promise<void>;
  readSamples(count: number): Promise<ArrayBuffer>;
  close(): Promise<void>;
  _usbDevice: { _device: UsbDevice };
}

export const usbOf = (dongle: Dongle): UsbDevice => dongle._usbDevice._device;

export async function findDongles(): Promise<Dongle[]> {
  let library: { getDevices(): Promise<Dongle[]> };
  try {
    library = createRequire(import.meta.url)('rtlsdrjs');
  } catch (error) {
    if (/libudev/.test(`${error}`)) throw new Error('libudev is missing: sudo apt-get install libudev1');
    if (/initialize libusb/i.test(`${error}`)) throw new Error('this machine has no USB');
    throw new Error(`the package rtlsdrjs is missing or not built: ${npmAdvice(import.meta.url, 'rtlsdrjs')}`);
  }
  return library.getDevices();
}

/** Linux takes the dongle for a television receiver. */
export function takeFromKernel(dongle: Dongle): void {
  const device = usbOf(dongle);
  device.open();
  if (process.platform === 'linux' && device.interface(0).isKernelDriverActive())
    device.interface(0).detachKernelDriver();
}

const UDEV_RULE = 'SUBSYSTEM=="usb", ATTRS{idVendor}=="0bda", ATTRS{idProduct}=="283[28]", MODE="0666"';

const SOAPY_MODULE = installAdvice({
  apt: 'soapysdr-module-rtlsdr',
  brew: 'soapyrtlsdr',
  windows: 'install PothosSDR',
});

export const THROUGH_SOAPY = `Use the source soapy:driver=rtlsdr, after: ${SOAPY_MODULE}`;

const MEANINGS: [RegExp, string][] = [
  [/unsupported tuner/, `its tuner is no R820T, the only one that rtlsdrjs drives. ${THROUGH_SOAPY}`],
  [
    /LIBUSB_ERROR_ACCESS/,
    `permission denied. Run this, and plug it in again: echo '${UDEV_RULE}' | sudo tee /etc/udev/rules.d/60-rtlsdr.rules`,
  ],
  [
    /LIBUSB_ERROR_BUSY/,
    'another program has it. Close that, or if it is the kernel: sudo modprobe -r dvb_usb_rtl28xxu',
  ],
  [/LIBUSB_ERROR_NOT_SUPPORTED/, 'it has no WinUSB driver: give its "Bulk-In, Interface 0" one with Zadig'],
  [/LIBUSB_(ERROR|TRANSFER)_NO_DEVICE/, 'it was unplugged'],
];

/** The library throws strings as well as errors. */
export function explained(thrown: unknown): Error {
  const text = thrown instanceof Error ? thrown.message : `${thrown}`;
  return new Error(MEANINGS.find(([pattern]) => pattern.test(text))?.[1] ?? text);
}
