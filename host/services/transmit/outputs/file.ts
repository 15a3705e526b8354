import { basename } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { about } from '../../../common/errors.ts';
import { WavWriter } from '../../../files/formats/wav-writer.ts';
import { NewFile } from '../../../files/new-file.ts';
import { recordingsFolder } from '../../../receiver/store/recordings.ts';
import type { Output } from './output.ts';

const RATE_HZ = 48_000;

function attempt<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw about(`cannot write in ${recordingsFolder()}`, error);
  }
}

/** A WAV among the recordings. */
export function openFile(name: string): Output {
  const time = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
  const file = attempt(() => new NewFile(recordingsFolder(), `sent-${name}-${time}`, '.wav'));
  const writer = attempt(() => new WavWriter(file.fd, RATE_HZ, 1));
  return {
    rateHz: RATE_HZ,
    realTime: false,
    async write(sound) {
      attempt(() => writer.write(sound));
      await setImmediate();
    },
    async drain() {},
    close: async () =>
      attempt(() => {
        writer.close();
        if (writer.seconds === 0) return void file.discard();
        file.publish();
        return basename(file.path);
      }),
  };
}
