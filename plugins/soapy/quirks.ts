/** Where a driver does not do what SoapySDR's API suggests. */
import { clamp } from 'skywave/sdk';

/** How a radio gets below its tuner. */
export interface Shortwave {
  highHz: number;
  /** The driver's setting that switches it in, and its values. */
  input?: { key: string; on: string; off: string };
  /** What to tell a user who starts there. */
  note?: string;
}

export interface Quirks {
  /** The stages' values for an overall gain, in place of the driver's own way to spread it. */
  spread?(gainDb: number | 'auto'): Record<string, number | undefined>;
  gainHelp?: string;
  /** Stages that the AGC does not control, so that setting one leaves the AGC on. */
  besideAgc?: string[];
  /** For stages that are not simply a gain in decibels. */
  stages?: Record<string, { label: string; help?: string; unit?: string }>;
  /** The driver reports any rate as set, though the radio has only those that it lists. */
  echoesAnyRate?: boolean;
  /** The driver returns garbage for a setting that was never written. */
  readsUnsetMemory?: boolean;
  shortwave?(hardwareKey: string): Shortwave;
}

const RTL_CRYSTAL_HZ = 28.8e6;

const QUIRKS: Record<string, Quirks | undefined> = {
  sdrplay: {
    // Both stages are reductions, which the driver fills upwards.
    spread: (gainDb) => (gainDb === 'auto' ? {} : { IFGR: clamp(59 - Math.round(gainDb), 20, 59) }),
    gainHelp: "The IF gain, which is full at 39 dB. auto is the radio's own AGC.",
    besideAgc: ['RFGR'],
    stages: {
      IFGR: { label: 'IF gain reduction' },
      RFGR: { label: 'RF gain reduction', unit: undefined, help: 'In steps; 0 is full gain. auto leaves it alone.' },
    },
  },
  airspy: {
    // The driver fills the VGA last, and without it the converter gets next to nothing.
    spread(gainDb) {
      if (gainDb === 'auto') return { VGA: 8 };
      const third = Math.round(gainDb) / 3;
      return { LNA: Math.round(third), MIX: Math.floor(third), VGA: Math.ceil(third) };
    },
    besideAgc: ['VGA'],
    echoesAnyRate: true,
  },
  airspyhf: { echoesAnyRate: true },
  hackrf: {
    // The driver turns the RF amplifier on above 51 dB, and a strong signal can destroy it.
    spread(gainDb) {
      const totalDb = gainDb === 'auto' ? 32 : gainDb;
      const LNA = Math.min(40, 8 * Math.floor(totalDb / 16));
      return { LNA, VGA: Math.min(62, 2 * Math.floor((totalDb - LNA) / 2)), AMP: 0 };
    },
    gainHelp: 'The LNA and the VGA, which are full at 102 dB. It has no AGC: auto is 32 dB.',
    stages: { AMP: { label: 'RF amplifier', help: 'On above 0; auto is off. A strong signal can destroy it.' } },
    readsUnsetMemory: true,
  },
  rtlsdr: {
    // The driver gives the tuner's range alone. A Blog V4, which has an R828D, converts by itself.
    shortwave: (tuner) => ({
      highHz: RTL_CRYSTAL_HZ,
      ...(tuner === 'R828D'
        ? { note: 'below its tuner it needs to be a Blog V4, with a librtlsdr that knows one; 0.6.0 does not' }
        : { input: { key: 'direct_samp', on: '2', off: '0' } }),
    }),
  },
};

export const quirksOf = (driverKey: string): Quirks => QUIRKS[driverKey.toLowerCase()] ?? {};
