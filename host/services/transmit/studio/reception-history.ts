import type { StationEvent } from '../../../common/view/event.ts';
import type { Partner } from '../../../common/view/studio-schemas.ts';
import type { LoadedDecoder } from '../../../engine/pipeline/loaded-decoder.ts';
import { covers, isOffset } from '../../../engine/sources/placement.ts';
import type { Session } from '../../../receiver/session/session.ts';
import { adifNamesOf } from './adif.ts';

const MAX_KEPT = 200;
/** A station that was heard longer ago may have moved. */
const MAX_AGE_MS = 15 * 60_000;

type ContactChannel = Pick<Partner, 'frequencyHz' | 'mode' | 'submode'>;

interface Reception extends ContactChannel {
  frequencyHz: number;
  instance: number;
  /** Empty for text that nobody has signed. */
  call: string;
  timeMs: number;
}

/** On which frequency and in which mode a contact is made, to judge by what the decoders read. */
export class ReceptionHistory {
  /** The latest first: each decoder's last text, and the last signatures. */
  private receptions: Reception[] = [];
  private readonly modeNames = new WeakMap<LoadedDecoder, string>();

  constructor(private readonly session: Session) {
    session.on('pipeline', (pipeline) => {
      this.receptions = [];
      pipeline.on('event', (event, decoder) => this.take(event, decoder));
    });
  }

  /** A frequency or mode that the partner already has is kept. `instance` is the decoder whose text the operator is reading. */
  channelOf({ call, frequencyHz, mode, submode }: Partner, instance?: number): ContactChannel {
    const { source, rig, dial, decoders } = this.session;
    const isInMode = (channel: ContactChannel): boolean => !!channel.mode && channel.mode === (mode || channel.mode);
    const recent = this.receptions.filter(
      (one) => isInMode(one) && Date.now() - one.timeMs < MAX_AGE_MS && covers(source, one.frequencyHz),
    );
    const heard: Reception | undefined =
      recent.find((one) => one.call === call) ?? recent.find((one) => one.instance === (instance ?? one.instance));
    const loaded = [...decoders]
      .toSorted((a, b) => Number(b.id === instance) - Number(a.id === instance))
      .map((decoder) => ({ ...this.modeOf(decoder), frequencyHz: decoder.channelHz }))
      .find(isInMode);
    const guessesHz = [heard?.frequencyHz, rig?.dialHz, loaded?.frequencyHz, dial?.frequencyHz, source.centerHz];
    const named = mode ? { mode, submode } : (heard ?? loaded);
    return {
      frequencyHz: frequencyHz ?? guessesHz.find((hz) => hz !== undefined && !isOffset(hz)) ?? null,
      mode: named?.mode ?? '',
      submode: named?.submode ?? '',
    };
  }

  private modeOf(decoder: LoadedDecoder): Pick<ContactChannel, 'mode' | 'submode'> {
    return adifNamesOf(this.modeNames.get(decoder) ?? decoder.instance.plan.plugin.manifest.amateur?.mode ?? '');
  }

  private take(event: StationEvent, decoder: LoadedDecoder): void {
    const { amateur } = decoder.instance.plan.plugin.manifest;
    if (!amateur) return;
    const named = event.type === 'status' && event.fields[amateur.modeField ?? ''];
    if (typeof named === 'string') this.modeNames.set(decoder, named);
    if (event.type !== 'text') return;
    const [instance, call] = [decoder.id, `${event.fields?.station ?? ''}`];
    const others = this.receptions.filter((one) => one.instance !== instance || one.call !== call);
    const reception = { ...this.modeOf(decoder), frequencyHz: Math.round(event.frequencyHz), timeMs: Date.now() };
    this.receptions = [{ ...reception, instance, call }, ...others].slice(0, MAX_KEPT);
  }
}
