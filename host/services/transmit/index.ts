import { UsageError } from '../../../sdk/errors.ts';
import type { GivenSettings } from '../../../sdk/harness/setting-values.ts';
import type { Session } from '../../receiver/session/session.ts';
import { TransmitService } from './service.ts';

interface TransmitOptions {
  settings: GivenSettings;
  arm?: boolean;
  beacon?: boolean;
  repeater?: boolean;
}

export async function openTransmit(session: Session, options: TransmitOptions): Promise<TransmitService> {
  const { settings, arm, beacon, repeater } = options;
  if ((beacon || repeater) && !arm)
    throw new UsageError(`--${beacon ? 'beacon' : 'repeater'} transmits, and needs --arm`);
  const service = new TransmitService(session, { beacon, repeater });
  if (Object.keys(settings).length > 0) await service.configure(settings);
  if (arm) await service.transmitter.arm();
  return service;
}
