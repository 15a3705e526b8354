import { resolve } from 'node:path';
import { UsageError } from '../../../sdk/errors.ts';
import { Failure } from '../../common/errors.ts';
import { namesAuto } from '../../common/view/auto.ts';
import { ANY_RADIO, frequencyMeant, type Reach } from '../../common/view/typed-frequency.ts';
import type { DecoderSpec } from '../../engine/pipeline/loaded-decoder.ts';
import { DEMO, isDemo, namesRadio } from '../../engine/sources/index.ts';
import { LOOPBACK } from '../../engine/sources/loopback.ts';
import { heldBy } from '../../engine/sources/placement.ts';
import { isTooNarrow } from '../../engine/sources/radios/centering.ts';
import { STDIN } from '../../receiver/session/choices.ts';
import type { Opening } from '../../receiver/session/opening.ts';
import type { Session } from '../../receiver/session/session.ts';
import { wantedBands } from '../../receiver/session/tuning.ts';
import { recordRequest } from './accessories.ts';
import { autoSettings, readSpec, withSettings } from './decoder-specs.ts';
import type { ListenFlags } from './flags.ts';
import { tunerOf } from './frequencies.ts';
import { sourceOptions } from './options.ts';
import { terminal } from './terminal.ts';

/** What the command line says overrules what was remembered. */
async function openingFor(typed: string | undefined, flags: ListenFlags, session: Session): Promise<Opening> {
  const { catalog, settings, watched } = session;
  const request = recordRequest(flags);
  const asIs = isDemo(typed) || typed === STDIN || typed === LOOPBACK || namesRadio(typed ?? '', catalog);
  const key = typed === undefined ? settings.values.source : asIs ? typed : resolve(typed);
  const tuner = await tunerOf(key, flags, catalog);
  // A centre that is named holds the radio there.
  const reachWith = (held: Reach = {}): Reach => (tuner && flags.center === undefined ? { tuner } : held);
  const loadsIn = (held?: Reach): DecoderSpec[] | undefined =>
    flags.load?.filter((word) => !namesAuto(word)).map((word) => readSpec(word, catalog, reachWith(held)));
  const loads = loadsIn();
  const saved = settings.setupOf(key);
  // Someone who names nothing at all has come to see what there is.
  const auto = flags.load?.some(namesAuto) ?? saved?.auto ?? typed === undefined;
  session.autoOptions = { cores: flags.autoCores, settings: auto ? autoSettings(flags.set, catalog) : undefined };
  const idle =
    !watched && !request && !flags.speaker && !flags.serveRigctl && !session.services.some((one) => one.hasWork);
  if (!loads && !auto && idle && !isDemo(key) && !saved?.plugins.length)
    throw new UsageError(`name a plugin with --load, or auto; there are: ${catalog.ids}`);
  const given = sourceOptions(flags);
  if (flags.center !== undefined && (tuner || catalog.frontEndFor(key)))
    given.centerHz = frequencyMeant(flags.center, tuner ? { tuner } : ANY_RADIO, { flag: 'center' });
  // A source that is named is described afresh, for a file or a pipe may be another by now; a radio has the same faults.
  const described = typed !== undefined || Object.keys(given).length > 0;
  const { centerHz, iq, modulation, ...lasting } = (catalog.frontEndFor(key) && saved?.options) || {};
  // A rate that was once chosen for a narrow mode must not leave a wide one deaf.
  const isTooSlow = lasting.rateHz && isTooNarrow(lasting.rateHz, await wantedBands(loads ?? [], catalog));
  if (isTooSlow) lasting.rateHz = undefined;
  const options = { ...(typed === undefined && { centerHz, iq, modulation }), ...lasting, ...given };
  const settled = (specs: DecoderSpec[]): DecoderSpec[] => {
    if (!auto) return withSettings(specs, flags.set, catalog);
    const { settings } = session.autoOptions;
    return specs.map((spec) => ({ ...spec, settings: { ...spec.settings, ...settings?.get(spec.pluginId) } }));
  };
  // Played at each start, the last recording would be logged again and again. A script says what it wants.
  const paused = typed === undefined && watched && !loads && !request && !flags.json && flags.duration === undefined;
  return {
    key,
    player: { paused },
    options: described || isTooSlow ? options : undefined,
    specs: loads || flags.set ? (usual, held) => settled(loadsIn(held) ?? usual) : undefined,
    auto,
    named: loads?.find(({ frequencyHz }) => frequencyHz !== undefined),
    recording: request && ((held) => recordRequest(flags, reachWith(held))),
  };
}

export async function startAsTyped(session: Session, typed: string | undefined, flags: ListenFlags): Promise<void> {
  const opening = await openingFor(typed, flags, session);
  try {
    await session.start(opening);
  } catch (error) {
    if (
      typed !== undefined ||
      opening.key === DEMO ||
      session.started ||
      recordRequest(flags) ||
      !(error instanceof Failure)
    )
      throw error;
    terminal.note(`skywave: ${error.message}; opening the demo band in its place`);
    const inPlaceOf = { isRadio: !!session.catalog.frontEndFor(opening.key), cause: error.message };
    await session.start({ ...(await openingFor(DEMO, flags, session)), inPlaceOf });
  }
  const { dial, dialMode: mode } = flags;
  const { source } = session;
  const frequencyHz = dial
    ? frequencyMeant(dial, { ...heldBy(source), tuner: source.tuner }, { flag: 'signal' })
    : undefined;
  if (frequencyHz !== undefined || mode)
    await session.listen({ ...(frequencyHz !== undefined && { frequencyHz }), ...(mode && { mode }) });
}
