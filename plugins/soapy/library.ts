/** libSoapySDR's C API, version 0.8, through koffi. */
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { delimiter, dirname, isAbsolute, join } from 'node:path';
import type Koffi from 'koffi';
import { installAdvice } from 'skywave/sdk';

export type Pointer = bigint;

/** A device, a direction and a channel's number. */
export type Channel = [Pointer, number, number];

export interface Range {
  minimum: number;
  maximum: number;
  step: number;
}

export interface ArgInfo {
  key: string;
  value: string;
  name: string;
  description: string;
  units: string;
  /** 0 boolean, 1 integer, 2 float, 3 text. */
  type: number;
  range: Range;
  options: string[];
}

const FILES: Record<string, string[] | undefined> = {
  win32: [
    'SoapySDR.dll',
    'C:\\Program Files\\PothosSDR\\bin\\SoapySDR.dll',
    ...[homedir(), 'C:\\ProgramData'].map((folder) => join(folder, 'radioconda', 'Library', 'bin', 'SoapySDR.dll')),
  ],
  darwin: ['libSoapySDR.dylib', '/opt/homebrew/lib/libSoapySDR.dylib', '/usr/local/lib/libSoapySDR.dylib'],
};
const LINUX_FILES = ['libSoapySDR.so.0.8', 'libSoapySDR.so.0.8-3', 'libSoapySDR.so.0.8-2', 'libSoapySDR.so'];
/** Drivers expect a thread's usual stack, and koffi's own are small. */
const STACK_BYTES = 8 << 20;

const CHANNEL = 'void *, int, size_t';
const CALLS = {
  lastError: 'const char * ()',
  enumerateStrArgs: 'void * (const char *, _Out_ size_t *)',
  makeStrArgs: 'void * (const char *)',
  unmake: 'int (void *)',
  getDriverKey: 'const char * (void *)',
  getHardwareKey: 'const char * (void *)',
  getSettingInfo: 'void * (void *, _Out_ size_t *)',
  readSetting: 'const char * (void *, const char *)',
  writeSetting: 'int (void *, const char *, const char *)',
  listSampleRates: `void * (${CHANNEL}, _Out_ size_t *)`,
  getSampleRateRange: `void * (${CHANNEL}, _Out_ size_t *)`,
  setSampleRate: `int (${CHANNEL}, double)`,
  getSampleRate: `double (${CHANNEL})`,
  getBandwidth: `double (${CHANNEL})`,
  getFrequencyRange: `void * (${CHANNEL}, _Out_ size_t *)`,
  setFrequency: `int (${CHANNEL}, double, void *)`,
  getFrequency: `double (${CHANNEL})`,
  listAntennas: `void * (${CHANNEL}, _Out_ size_t *)`,
  getAntenna: `const char * (${CHANNEL})`,
  setAntenna: `int (${CHANNEL}, const char *)`,
  listGains: `void * (${CHANNEL}, _Out_ size_t *)`,
  getGainRange: `Range (${CHANNEL})`,
  getGainElementRange: `Range (${CHANNEL}, const char *)`,
  hasGainMode: `bool (${CHANNEL})`,
  setGainMode: `int (${CHANNEL}, bool)`,
  setGain: `int (${CHANNEL}, double)`,
  setGainElement: `int (${CHANNEL}, const char *, double)`,
  getNativeStreamFormat: `const char * (${CHANNEL}, _Out_ double *)`,
  setupStream: 'void * (void *, int, const char *, void *, size_t, void *)',
  getStreamMTU: 'size_t (void *, void *)',
  activateStream: 'int (void *, void *, int, long long, size_t)',
  readStream: 'int (void *, void *, void *, size_t, void *, void *, long)',
  deactivateStream: 'int (void *, void *, int, long long)',
  closeStream: 'int (void *, void *)',
};

export type Call = keyof typeof CALLS;

/** What the library returns is small and asked for once in a process's life, so none of it is freed. */
export class Library {
  readonly koffi: typeof Koffi = createRequire(import.meta.url)('koffi');
  readonly calls: Record<Call, ReturnType<ReturnType<typeof Koffi.load>['func']>>;
  private readonly library: ReturnType<typeof Koffi.load>;

  constructor() {
    const { koffi } = this;
    koffi.config({ sync_stack_size: STACK_BYTES, async_stack_size: STACK_BYTES });
    this.library = this.load();
    const version: string = this.library.func('const char *SoapySDR_getABIVersion()')();
    if (!version.startsWith('0.8')) throw new Error(`SoapySDR is version ${version} here, and Skywave needs 0.8`);
    koffi.struct('Range', { minimum: 'double', maximum: 'double', step: 'double' });
    koffi.struct('Kwargs', { size: 'size_t', keys: 'void *', values: 'void *' });
    const texts = Object.fromEntries(['key', 'value', 'name', 'description', 'units'].map((name) => [name, 'str']));
    koffi.struct('ArgInfo', {
      ...texts,
      type: 'int',
      range: 'Range',
      count: 'size_t',
      options: 'void *',
      names: 'void *',
    });
    const declared = Object.entries(CALLS).map(([name, type]) => [
      name,
      this.library.func(type.replace('(', `SoapySDRDevice_${name}(`)),
    ]);
    this.calls = Object.fromEntries(declared);
  }

  /** For a call that gives 0 or a pointer when all is well. */
  checked(call: Call, ...args: unknown[]): Pointer {
    const result = this.calls[call](...args);
    if (result === null || (typeof result === 'number' && result !== 0)) {
      throw new Error(this.calls.lastError() || `${call} failed with ${result}`);
    }
    return result;
  }

  /** For a call that gives an array, and its length through its last argument. */
  list<Item>(type: 'double' | 'str' | 'Range' | 'Kwargs' | 'ArgInfo', call: Call, ...args: unknown[]): Item[] {
    const count = [0];
    const first = this.calls[call](...args, count);
    return this.array(first, type, count[0]);
  }

  /** How many drivers are installed. */
  get modules(): number {
    const count = [0];
    this.library.func('void *SoapySDR_listModules(_Out_ size_t *)')(count);
    return Number(count[0]);
  }

  devices(args: string): Record<string, string>[] {
    return this.list<{ size: number; keys: Pointer; values: Pointer }>('Kwargs', 'enumerateStrArgs', args).map(
      ({ size, keys, values }) => {
        const texts = this.array<string>(values, 'str', size);
        return Object.fromEntries(this.array<string>(keys, 'str', size).map((key, at) => [key, texts[at]]));
      },
    );
  }

  settingsOf(device: Pointer): ArgInfo[] {
    type Raw = Omit<ArgInfo, 'options'> & { count: number; options: Pointer };
    return this.list<Raw>('ArgInfo', 'getSettingInfo', device).map((raw) => ({
      ...raw,
      options: this.array<string>(raw.options, 'str', raw.count),
    }));
  }

  private array<Item>(first: Pointer | null, type: string, count: number | bigint): Item[] {
    const { koffi } = this;
    const length = first ? Number(count) : 0;
    return Array.from({ length }, (_, at) => koffi.decode(first, at * koffi.sizeof(type), type));
  }

  private load(): ReturnType<typeof Koffi.load> {
    const named = process.env.SKYWAVE_SOAPY_LIBRARY;
    for (const file of named ? [named] : (FILES[process.platform] ?? LINUX_FILES)) {
      try {
        const library = this.koffi.load(file);
        // The modules need the DLLs that lie beside it.
        if (process.platform === 'win32' && isAbsolute(file)) process.env.PATH += delimiter + dirname(file);
        return library;
      } catch {}
    }
    const advice = installAdvice({
      apt: 'libsoapysdr0.8 soapysdr-module-all',
      brew: 'soapysdr',
      windows: 'install PothosSDR',
    });
    throw new Error(`${named ?? 'libSoapySDR'} is not installed: ${advice}`);
  }
}
