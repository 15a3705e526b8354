import type { TransmitFlags } from '../cli/transmit-options.ts';
import type { Receiver } from '../receiver/receiver.ts';
import type { Service } from '../receiver/service.ts';

export async function openTransmit(_receiver: Receiver, _flags: TransmitFlags): Promise<Service | undefined> {
  return undefined;
}
