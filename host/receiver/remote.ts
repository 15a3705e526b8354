import type { Remote } from '../rig/server.ts';
import type { Receiver } from './receiver.ts';

/** Holds FM, or a picture's wide FM with its Doppler. */
const PASS_WIDTH_HZ = 38_000;

/** The receiver as a satellite tracker works it. It records a pass, unless something is being recorded already. */
export function remoteFor(receiver: Receiver): Remote {
  let passRecorder: unknown;
  return {
    listening: () => receiver.instruments.listening,
    tune: (frequencyHz) => receiver.track(frequencyHz),
    setMode: (mode) => receiver.listen({ mode }),
    pass(begins) {
      const { recorder, station } = receiver.play;
      if (!begins && recorder && recorder === passRecorder) receiver.record(undefined);
      if (!begins || recorder) return;
      const wide = station.source.kind === 'iq' && station.source.rateHz > 2 * PASS_WIDTH_HZ;
      const { frequencyHz } = receiver.instruments.listening;
      const what = wide ? 'channel' : 'band';
      receiver.record({ order: { what, format: 'wav', frequencyHz, widthHz: PASS_WIDTH_HZ, squelchDb: null } });
      passRecorder = receiver.play.recorder;
    },
  };
}
