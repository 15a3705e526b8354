/** The transmitter's controls. */
import { readFile } from 'node:fs/promises';
import type { Manifest } from '../../../sdk/harness/declaration.ts';
import { resolveSettings } from '../../../sdk/harness/setting-values.ts';
import { about } from '../../common/errors.ts';
import { formatDuration } from '../../common/text.ts';
import { type Field, fieldsOf } from '../../common/view/source-form.ts';
import { BURST, type QueueItem, TRANSMIT_SETTINGS } from '../../common/view/transmit.ts';
import type { TransmitService } from '../../services/transmit/service.ts';
import { describeOutcome } from '../../services/transmit/transmitter/outcome.ts';
import type { Transmitter } from '../../services/transmit/transmitter/transmitter.ts';
import type { Dialogs } from './dialogs.ts';
import { Menu, type MenuItem } from './overlay.ts';

function describeItem({ title, status, sentSeconds, seconds }: QueueItem): string {
  const sent = formatDuration(sentSeconds) + (seconds ? ` of ${formatDuration(seconds)}` : '');
  return `${{ waiting: 'waiting', starting: 'starting', slot: 'waiting for its slot', sending: sent }[status]}  ${title}`;
}

/** What to send in one mode, and with which settings. Sending leads back to the transmitter's menu. */
function composer(manifest: Manifest, transmitter: Transmitter, dialogs: Dialogs): Menu {
  const { id: plugin, title, encodes, sending, settings: declared } = manifest;
  let settings = resolveSettings(plugin, declared, {});
  const sendText = async (text: string): Promise<void> => {
    await transmitter.send({ plugin, settings, text });
    dialogs.close();
  };
  const sendPicture = async (path: string): Promise<void> => {
    const { decodePicture } = await import('../../services/gallery/foreign.ts');
    const picture = await readFile(path.trim())
      .then(decodePicture)
      .catch((error) => Promise.reject(about(path, error)));
    await transmitter.send({ plugin, settings, picture });
    dialogs.close();
  };
  const offered = [
    sending?.offered ?? [],
    sending?.formats.flatMap((format) => Object.keys(format.settings ?? {})) ?? [],
  ].flat();
  const isOffered = ({ key }: Field): boolean => offered.includes(key);
  const senders = {
    text: { label: '[Send text]', choose: () => dialogs.ask(`Text in ${title}`, 'Enter sends it', sendText) },
    picture: {
      label: '[Send a picture]',
      choose: () => dialogs.ask(`Picture in ${title}`, 'The path of a PNG or JPEG; Enter sends it', sendPicture),
    },
  };
  return new Menu(title, () => [
    ...encodes.map((kind) => senders[kind]),
    ...dialogs.fieldItems(fieldsOf(declared, settings).filter(isOffered), (key, value) => {
      settings = resolveSettings(plugin, declared, { ...settings, [key]: value });
    }),
  ]);
}

/** It opens on Stop, so that Enter alone never keys the radio. */
export function transmitMenu(service: TransmitService, dialogs: Dialogs): Menu {
  const { transmitter, session } = service;
  const offerModes = (): void => {
    transmitter.checkAllowed();
    const modes = session.manifests.filter(({ sending, announcements }) => sending && !announcements);
    dialogs.offer(
      'Send in',
      modes.map((manifest) => ({
        label: manifest.title,
        keyword: manifest.id,
        choose: () => dialogs.open(composer(manifest, transmitter, dialogs)),
      })),
    );
  };
  const settingItems = (): MenuItem[] =>
    dialogs.fieldItems(fieldsOf(TRANSMIT_SETTINGS, transmitter.settings), (key, value) =>
      service.configure({ [key]: value }),
    );
  return new Menu('Transmitter', () => {
    const { armed, queue, last, settings } = transmitter.state;
    const { sequence, offers } = service.studioState;
    return [
      {
        label: '[Stop]',
        detail: queue.length > 0 ? 'abort all' : last ? describeOutcome(last) : 'nothing is being sent',
        choose: () => transmitter.halt(),
      },
      { label: armed ? '[Disarm]' : '[Arm]', choose: () => (armed ? transmitter.disarm() : transmitter.arm()) },
      { label: '[Send]', detail: 'text or a picture', choose: offerModes },
      { label: '[Tuning tone]', detail: 'until it is stopped', choose: () => transmitter.send({ tone: 'tune' }) },
      { label: `[${BURST.hz} Hz burst]`, choose: () => transmitter.send({ tone: 'burst' }) },
      {
        label: '[Settings]',
        detail: `${settings.callSign || 'no call sign'}, to the ${settings.output}`,
        choose: () => dialogs.open(new Menu('Transmitter settings', settingItems, { tall: true })),
      },
      ...(sequence?.on
        ? [
            {
              label: '[End the sequence]',
              detail: sequence.status,
              choose: () => service.sequences.end('it was stopped'),
            },
          ]
        : []),
      ...offers.map(({ id, call, submode, mode }) => ({
        label: '[Log]',
        detail: `${call} in ${submode || mode}`,
        choose: () => service.studio.logOffer(id),
      })),
      ...queue.map((item) => ({
        label: '[Abort]',
        detail: describeItem(item),
        choose: () => transmitter.abort(item.id),
      })),
    ];
  });
}
