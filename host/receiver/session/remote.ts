import type { Listening } from '../../common/view/listening.ts';
import type { RecordSpec } from '../../common/view/recorder.ts';
import type { Remote } from '../../engine/sources/rig/server.ts';
import type { Session } from './session.ts';

/** Holds FM, or a picture's wide FM with its Doppler. */
const PASS_WIDTH_HZ = 38_000;

/** The session as a satellite tracker works it. It records a pass, unless something is being recorded already. */
export function remoteFor(session: Session): Remote {
  let passSpec: RecordSpec | undefined;
  const listening = (): Listening => session.dial as Listening;
  return {
    listening,
    tune: (frequencyHz) => session.track(frequencyHz),
    setMode: (mode) => session.listen({ mode }),
    pass(begins) {
      const { recording } = session.sourceFacts;
      if (!begins && recording && recording.spec === passSpec) session.record(undefined);
      if (!begins || recording) return;
      const { kind, rateHz } = session.source;
      const what = kind === 'iq' && rateHz > 2 * PASS_WIDTH_HZ ? 'channel' : 'band';
      passSpec = { what, format: 'wav', frequencyHz: listening().frequencyHz, widthHz: PASS_WIDTH_HZ, squelchDb: null };
      session.record({ spec: passSpec });
    },
  };
}
