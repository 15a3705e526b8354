import type { RefObject } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { streamPath } from '../../../../common/view/wall.ts';
import { type Player, play } from './players.ts';
import { openSocket } from './socket.ts';

const FIRST_RETRY_SECONDS = 2;
const MAX_RETRY_SECONDS = 60;
/** A video that has not moved for this long is dead, whatever its server says. */
const STALL_MS = 30_000;

export interface Watched {
  playing?: boolean;
  /** When its stills were fetched, if it is such a stream. They stay while it is dead. */
  timesMs?: number[];
  trouble?: { cause: string; retrySeconds: number };
}

/** Plays a stream until the tile goes or `version` changes. If it dies it is tried again, at longer and longer intervals. */
export function useStream(name: string, version: string, videoRef: RefObject<HTMLVideoElement>): Watched {
  const [watched, setWatched] = useState<Watched>({});
  useEffect(() => {
    const video = videoRef.current as HTMLVideoElement;
    let attempt: AbortController;
    let timer: ReturnType<typeof setTimeout>;
    let retrySeconds = FIRST_RETRY_SECONDS;

    function connect(): void {
      attempt = new AbortController();
      const { signal } = attempt;
      const startMs = Date.now();
      let worked = false;
      let player: Promise<Player | undefined> | undefined;
      function fail(cause: string): void {
        if (signal.aborted) return;
        attempt.abort();
        clearTimeout(timer);
        // One that opens and then dies at once must back off too.
        if (worked && Date.now() - startMs > STALL_MS) retrySeconds = FIRST_RETRY_SECONDS;
        const trouble = { cause, retrySeconds };
        setWatched(({ timesMs }) => ({ timesMs, trouble }));
        timer = setTimeout(connect, 1000 * retrySeconds);
        retrySeconds = Math.min(MAX_RETRY_SECONDS, 2 * retrySeconds);
      }
      function expectMovement(): void {
        clearTimeout(timer);
        timer = setTimeout(
          () => (document.hidden || (worked && video.paused) ? expectMovement() : fail('no picture comes')),
          STALL_MS,
        );
      }
      function show(now: Watched): void {
        worked = true;
        setWatched(now);
      }
      video.addEventListener('playing', () => show({ playing: true }), { signal });
      video.addEventListener('timeupdate', () => player && expectMovement(), { signal });
      openSocket(streamPath(name), signal, (message) => {
        if (message instanceof ArrayBuffer) player?.then((take) => signal.aborted || take?.(message));
        else if (message.type === 'ended') fail(message.cause);
        else if (message.type === 'stills') show({ timesMs: message.timesMs });
        else {
          player = play(message, { video, signal, fail }).catch(({ message: cause }) => void fail(cause));
          expectMovement();
        }
      });
    }

    setWatched({});
    connect();
    return () => {
      attempt.abort();
      clearTimeout(timer);
    };
  }, [name, version]);
  return watched;
}
