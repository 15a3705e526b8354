import { UsageError } from '../../sdk/errors.ts';
import { givenSettings, type TransmitFlags } from '../cli/transmit-options.ts';
import type { Receiver } from '../receiver/receiver.ts';
import type { Service } from '../receiver/service.ts';
import { TransmitService } from './service.ts';

export async function openTransmit(receiver: Receiver, flags: TransmitFlags): Promise<Service> {
  const { arm, beacon, repeater } = flags;
  if ((beacon || repeater) && !arm)
    throw new UsageError(`--${beacon ? 'beacon' : 'repeater'} transmits, and needs --arm`);
  const service = new TransmitService(receiver, { beacon, repeater });
  const given = givenSettings(flags);
  if (Object.keys(given).length > 0) await service.configure(given);
  if (arm) await service.transmitter.arm();
  return service;
}
