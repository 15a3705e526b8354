import type { UnattendedFlags } from '../cli/unattended-options.ts';
import type { Receiver } from '../receiver/receiver.ts';
import type { Service } from '../receiver/service.ts';

export async function openUnattended(_receiver: Receiver, _flags: UnattendedFlags): Promise<Service | undefined> {
  return undefined;
}
