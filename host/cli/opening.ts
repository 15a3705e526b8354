import { resolve } from 'node:path';
import { UsageError } from '../../sdk/errors.ts';
import { Failure } from '../errors.ts';
import { STDIN } from '../receiver/choices.ts';
import type { Opening } from '../receiver/opening.ts';
import type { Receiver } from '../receiver/receiver.ts';
import { DEMO, namesRadio } from '../sources/index.ts';
import { LOOPBACK } from '../sources/loopback.ts';
import type { Order } from '../station/slot.ts';
import { namesAuto } from '../view/auto.ts';
import { recordWish } from './accessories.ts';
import type { ListenFlags } from './listen.ts';
import { sourceOptions } from './options.ts';
import { autoSettings, readOrder, withSettings } from './orders.ts';
import { terminal } from './terminal.ts';

/** What the command line says overrules what was remembered. */
function openingFor(typed: string | undefined, flags: ListenFlags, receiver: Receiver): Opening {
  const { catalog, settings, watched } = receiver.options;
  const wish = recordWish(flags);
  const asIs = typed === DEMO || typed === STDIN || typed === LOOPBACK || namesRadio(typed ?? '', catalog);
  const key = typed === undefined ? settings.values.source : asIs ? typed : resolve(typed);
  const loads = flags.load?.filter((word) => !namesAuto(word)).map((word) => readOrder(word, catalog));
  const saved = settings.setupOf(key);
  // Someone who names nothing at all has come to see what there is.
  const auto = flags.load?.some(namesAuto) ?? saved?.auto ?? typed === undefined;
  receiver.deck.autoOptions = { cores: flags.autoCores, settings: auto ? autoSettings(flags.set, catalog) : undefined };
  receiver.deck.rewindSeconds = flags.rewind;
  const idle =
    !watched && !wish && !flags.speaker && !flags.serveRigctl && !receiver.services.some((one) => one.hasWork);
  if (!loads && !auto && idle && key !== DEMO && !saved?.plugins.length) {
    throw new UsageError(`name a plugin with --load, or auto; there are: ${catalog.ids}`);
  }
  const given = sourceOptions(flags);
  // A source that is named is described afresh, for a file or a pipe may be another by now; a radio has the same faults.
  const described = typed !== undefined || Object.keys(given).length > 0;
  const { centerHz, iq, modulation, ...lasting } = (catalog.frontEndFor(key) && saved?.options) || {};
  const options = { ...(typed === undefined && { centerHz, iq, modulation }), ...lasting, ...given };
  const settled = (orders: Order[]): Order[] => {
    if (!auto) return withSettings(orders, flags.set, catalog);
    const { settings } = receiver.deck.autoOptions;
    return orders.map((order) => ({ ...order, settings: { ...order.settings, ...settings?.get(order.pluginId) } }));
  };
  return {
    key,
    options: described ? options : undefined,
    orders: loads || flags.set ? (usual) => settled(loads ?? usual) : undefined,
    auto,
    named: loads?.find(({ frequencyHz }) => frequencyHz !== undefined),
    recording: wish,
  };
}

export async function startAsTyped(receiver: Receiver, typed: string | undefined, flags: ListenFlags): Promise<void> {
  const opening = openingFor(typed, flags, receiver);
  try {
    await receiver.start(opening);
  } catch (error) {
    if (
      typed !== undefined ||
      opening.key === DEMO ||
      receiver.started ||
      recordWish(flags) ||
      !(error instanceof Failure)
    )
      throw error;
    terminal.note(`skywave: ${error.message}; opening the demo band in its place`);
    await receiver.start(openingFor(DEMO, flags, receiver));
  }
  const { dial: frequencyHz, dialMode: mode } = flags;
  if (frequencyHz !== undefined || mode)
    await receiver.listen({ ...(frequencyHz !== undefined && { frequencyHz }), ...(mode && { mode }) });
}
