import { dirname, join } from 'node:path';
import { parseAddress } from '../../../../sdk/connection.ts';
import { type GivenSettings, resolveSettings } from '../../../../sdk/harness/setting-values.ts';
import { attempt } from '../../../common/errors.ts';
import { settingsPath } from '../../../common/paths.ts';
import { TRANSMIT_SETTINGS, type TransmitSettings } from '../../../common/view/transmit.ts';
import { Stored } from './stored.ts';

/** Version 2 adds `announce` and `rigInput`. */
const VERSION = 2;

/** Checked and tidied. Later values overrule earlier ones, however their keys are spelled. */
export function readTransmitSettings(...layers: GivenSettings[]): TransmitSettings {
  const trimmed = layers
    .flatMap(Object.entries)
    .map(([key, value]) => [key, typeof value === 'string' ? value.trim() : value]);
  const values = resolveSettings('the transmitter', TRANSMIT_SETTINGS, Object.fromEntries(trimmed)) as TransmitSettings;
  attempt('rigctld', () => parseAddress(values.rigctld, 4532));
  attempt('logger', () => parseAddress(values.logger, 2237));
  return { ...values, callSign: values.callSign.toUpperCase() };
}

export const openTransmitSettings = (): Stored<TransmitSettings> =>
  new Stored(
    join(dirname(settingsPath()), 'transmit.json'),
    (written) => readTransmitSettings({ ...written }),
    VERSION,
  );
