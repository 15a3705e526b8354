/** How to get a driver's module. Its packages are not always named after the driver. */
import { installAdvice } from 'skywave/sdk';

/** Homebrew's own collection has few of the modules. */
const TAP = 'pothosware/pothos/';

/** By driver: the end of Debian's name and Homebrew's name; or, where Debian 12 has none, the project to build. */
const MODULES = new Map<string, { apt?: string; brew: string; project?: string }>([
  ['all', { apt: 'all', brew: 'soapyrtlsdr soapyhackrf' }],
  ['rtlsdr', { apt: 'rtlsdr', brew: 'soapyrtlsdr' }],
  ['hackrf', { apt: 'hackrf', brew: 'soapyhackrf' }],
  ['lime', { apt: 'lms7', brew: `${TAP}limesuite` }],
  ['airspyhf', { project: 'SoapyAirspyHF', brew: `${TAP}soapyairspyhf` }],
  ['plutosdr', { project: 'SoapyPlutoSDR', brew: `${TAP}soapyplutosdr` }],
  ...['airspy', 'audio', 'bladerf', 'redpitaya', 'remote', 'uhd'].map(
    (driver) => [driver, { apt: driver, brew: `${TAP}soapy${driver}` }] as const,
  ),
]);

export function moduleAdvice(driver = 'all'): string {
  if (driver === 'sdrplay') return "install SDRplay's API from sdrplay.com, and then build SoapySDRPlay3";
  const known = MODULES.get(driver);
  if (!known) return `install the SoapySDR module that has the driver "${driver}"`;
  if (!known.apt && process.platform === 'linux') return `build ${known.project} from github.com/pothosware`;
  return installAdvice({ apt: `soapysdr-module-${known.apt}`, brew: known.brew, windows: 'install PothosSDR' });
}
