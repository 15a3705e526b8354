/** Finding dongles and taking one over, through the `usb` package, which may be missing. */
/// <reference types="w3c-web-usb" />
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { type Device, npmAdvice } from 'skywave/sdk';
import type * as Usb from 'usb';
import { explain, IN_USE, TV_DRIVER } from './advice.ts';

const REALTEK = 0x0bda;
const PRODUCTS = [0x2832, 0x2838];

function load(): typeof Usb {
  try {
    return createRequire(import.meta.url)('usb');
  } catch (error) {
    if (/libudev/.test(`${error}`)) throw new Error('libudev is missing: sudo apt-get install libudev1');
    throw new Error(`the package usb is missing: ${npmAdvice(import.meta.url, 'usb@2')}`);
  }
}

export function findDongles(): Usb.Device[] {
  const { usb } = load();
  if (usb.INIT_ERROR) throw new Error('this machine has no USB');
  return usb
    .getDeviceList()
    .filter(({ deviceDescriptor: { idVendor, idProduct } }) => idVendor === REALTEK && PRODUCTS.includes(idProduct));
}

/** Most dongles, older V3s among them, give only their chip's name. */
const modelOf = (maker?: string, product?: string): string =>
  maker === 'RTLSDRBlog' && product ? `RTL-SDR ${product}` : 'RTL-SDR';

/** Linux shows the names even of a device that may not be opened. */
function modelInSysfs({ busNumber, portNumbers }: Usb.Device): string {
  const read = (name: string): string =>
    readFileSync(`/sys/bus/usb/devices/${busNumber}-${portNumbers?.join('.')}/${name}`, 'utf8').trim();
  try {
    return modelOf(read('manufacturer'), read('product'));
  } catch {
    return modelOf();
  }
}

/** Claims no interface and reads only descriptors, so a dongle that is streaming goes on. */
export async function describe(device: Usb.Device): Promise<Pick<Device, 'name' | 'problem'>> {
  try {
    device.open();
  } catch (error) {
    const problem = explain(error);
    // The program that is using the dongle may be Skywave.
    return { name: modelInSysfs(device), problem: problem === IN_USE ? undefined : problem };
  }
  const read = (index: number): Promise<string | undefined> =>
    new Promise((resolve) => device.getStringDescriptor(index, (_, text) => resolve(text)));
  const { iManufacturer, iProduct } = device.deviceDescriptor;
  const name = modelOf(await read(iManufacturer), await read(iProduct));
  device.close();
  return { name };
}

/** Linux takes a dongle for a television receiver. Its driver is not attached again, as it would wake the tuner. */
function takeFromKernel(device: Usb.Device): void {
  if (process.platform !== 'linux' || !device.interface(0).isKernelDriverActive()) return;
  try {
    device.interface(0).detachKernelDriver();
  } catch {
    throw new Error(TV_DRIVER);
  }
}

export async function openUsb(device: Usb.Device): Promise<USBDevice> {
  const opened = await load().WebUSBDevice.createInstance(device, false);
  await opened.open();
  takeFromKernel(device);
  return opened;
}
