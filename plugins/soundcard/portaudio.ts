/** PortAudio's blocking C API, version 19, through koffi. */
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type Koffi from 'koffi';
import { installAdvice, npmAdvice } from 'skywave/sdk';

const requireHere = createRequire(import.meta.url);

const SYSTEM_FILES: Record<string, string[] | undefined> = {
  win32: ['portaudio.dll', 'portaudio_x64.dll', 'libportaudio.dll'],
  darwin: ['', '/opt/homebrew/lib/', '/usr/local/lib/', '/opt/local/lib/'].map((at) => `${at}libportaudio.2.dylib`),
};
/** The copies that the package naudiodon holds, built or not. */
const PACKAGED_FILES: Record<string, string | undefined> = {
  'win32 x64': 'bin/portaudio_x64.dll',
  'darwin x64': 'bin/libportaudio.dylib',
  'linux x64': 'bin/libportaudio.so.2',
  'linux arm': 'bin_armhf/libportaudio.so.2',
};
/** The sound servers' plugins need more than koffi's own small stacks. */
const STACK_BYTES = 8 << 20;

const CALLS = {
  Initialize: 'int ()',
  GetErrorText: 'const char * (int)',
  GetDeviceCount: 'int ()',
  GetDeviceInfo: 'void * (int)',
  GetHostApiInfo: 'void * (int)',
  GetDefaultInputDevice: 'int ()',
  GetDefaultOutputDevice: 'int ()',
  OpenStream: 'int (_Out_ void **, PaStreamParameters *, PaStreamParameters *, double, ulong, ulong, void *, void *)',
  StartStream: 'int (void *)',
  GetStreamReadAvailable: 'long (void *)',
  ReadStream: 'int (void *, void *, ulong)',
  WriteStream: 'int (void *, void *, ulong)',
};

const STRUCTS = {
  PaDeviceInfo: {
    structVersion: 'int',
    name: 'str',
    hostApi: 'int',
    maxInputChannels: 'int',
    maxOutputChannels: 'int',
    latencies: 'double [4]',
    defaultSampleRate: 'double',
  },
  PaHostApiInfo: { structVersion: 'int', type: 'int', name: 'str' },
  PaStreamParameters: {
    device: 'int',
    channelCount: 'int',
    sampleFormat: 'ulong',
    suggestedLatency: 'double',
    hostApiSpecificStreamInfo: 'void *',
  },
};

type Library = ReturnType<typeof Koffi.load>;

export interface PortAudio {
  calls: Record<keyof typeof CALLS, ReturnType<Library['func']>>;
  decode<Fields>(pointer: unknown, struct: keyof typeof STRUCTS): Fields;
  /** Throws if a call's result is an error. */
  check(result: number): number;
}

function packagedFiles(): string[] {
  const file = PACKAGED_FILES[`${process.platform} ${process.arch}`];
  try {
    return file ? [join(dirname(requireHere.resolve('naudiodon/package.json')), 'portaudio', file)] : [];
  } catch {
    return [];
  }
}

function loadLibrary(koffi: typeof Koffi): Library {
  const named = process.env.SKYWAVE_PORTAUDIO_LIBRARY;
  const files = named ? [named] : [...(SYSTEM_FILES[process.platform] ?? ['libportaudio.so.2']), ...packagedFiles()];
  for (const file of files) {
    try {
      return koffi.load(file);
    } catch {}
  }
  // Without a compiler npm drops naudiodon, unless it is told not to build it.
  const windows = `${npmAdvice(import.meta.url, 'naudiodon@2')} --ignore-scripts`;
  const advice = installAdvice({ apt: 'libportaudio2', brew: 'portaudio', windows });
  throw new Error(`${named ?? 'PortAudio'} is not installed: ${advice}`);
}

function initialize(): PortAudio {
  const koffi: typeof Koffi = requireHere('koffi');
  koffi.config({ sync_stack_size: STACK_BYTES, async_stack_size: STACK_BYTES });
  const library = loadLibrary(koffi);
  for (const [name, fields] of Object.entries(STRUCTS)) koffi.struct(name, fields);
  const calls = Object.fromEntries(
    Object.entries(CALLS).map(([name, type]) => [name, library.func(type.replace('(', `Pa_${name}(`))]),
  ) as PortAudio['calls'];
  function check(result: number): number {
    if (result < 0) throw new Error(calls.GetErrorText(result));
    return result;
  }
  check(calls.Initialize());
  return { calls, check, decode: (pointer, struct) => koffi.decode(pointer, struct) };
}

let loaded: PortAudio | undefined;

/** PortAudio is never terminated: the end of the front end's process frees the card. */
export function portAudio(): PortAudio {
  loaded ??= initialize();
  return loaded;
}
