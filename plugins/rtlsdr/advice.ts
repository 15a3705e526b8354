/** What libusb's failures mean, and the step that mends each. */
import { installAdvice } from 'skywave/sdk';

const UDEV_RULE = 'SUBSYSTEM=="usb", ATTRS{idVendor}=="0bda", ATTRS{idProduct}=="283[28]", MODE="0666"';

const SOAPY_MODULE = installAdvice({
  apt: 'soapysdr-module-rtlsdr',
  brew: 'soapyrtlsdr',
  windows: 'install PothosSDR',
});

export const THROUGH_SOAPY = `Use the source soapy:driver=rtlsdr, after: ${SOAPY_MODULE}`;

export const IN_USE = 'another program has it: close that';

export const TV_DRIVER =
  "the kernel's TV driver does not let go of it. Run this, and restart the machine: " +
  "echo 'blacklist dvb_usb_rtl28xxu' | sudo tee /etc/modprobe.d/rtlsdr.conf";

const NO_PERMISSION = `permission denied. Run this, and plug it in again: echo '${UDEV_RULE}' | sudo tee /etc/udev/rules.d/60-rtlsdr.rules`;

const NO_WINUSB =
  'Windows has no WinUSB driver for it. In Zadig (zadig.akeo.ie), give its "Bulk-In, Interface 0" that driver';

/** webrtlsdr keeps libusb's error as the cause of its own. */
export const textOf = (error: unknown): string =>
  error instanceof Error ? [error.message, error.cause && textOf(error.cause)].filter(Boolean).join(': ') : `${error}`;

export function explain(error: unknown): string {
  const text = textOf(error);
  if (/LIBUSB_(ERROR|TRANSFER)_NO_DEVICE/.test(text)) return 'it was unplugged';
  if (/LIBUSB_ERROR_BUSY/.test(text)) return IN_USE;
  // Only Linux has permissions for USB devices; elsewhere this is how a second user is refused.
  if (/LIBUSB_ERROR_ACCESS/.test(text)) return process.platform === 'linux' ? NO_PERMISSION : IN_USE;
  if (/LIBUSB_ERROR_NOT_(SUPPORTED|FOUND)/.test(text) && process.platform === 'win32') return NO_WINUSB;
  return text;
}
