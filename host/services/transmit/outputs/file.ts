import { basename } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { attempt } from '../../../common/errors.ts';
import { Fade } from '../../../common/fade.ts';
import { compactUtc } from '../../../common/utc.ts';
import { WavWriter } from '../../../files/formats/wav-writer.ts';
import { NewFile } from '../../../files/new-file.ts';
import { recordingsFolder } from '../../../receiver/store/recordings.ts';
import type { Output } from './output.ts';

const RATE_HZ = 48_000;

const writing = <Result>(work: () => Result): Result => attempt(`cannot write in ${recordingsFolder()}`, work);

/** A WAV among the recordings, named for the moment at which it is to be played. */
export function openFile(name: string, startMs = Date.now()): Output {
  const time = compactUtc(startMs);
  const file = writing(() => new NewFile(recordingsFolder(), `sent-${name}-${time}`, '.wav'));
  const writer = writing(() => new WavWriter(file.fd, RATE_HZ, 1));
  return {
    rateHz: RATE_HZ,
    realTime: false,
    async write(sound) {
      writing(() => writer.write(sound));
      await setImmediate();
    },
    async drain() {},
    fade: async (next) => writing(() => writer.write(new Fade(RATE_HZ).process(next))),
    close: async () =>
      writing(() => {
        writer.close();
        if (writer.seconds === 0) return void file.discard();
        file.publish();
        return basename(file.path);
      }),
  };
}
