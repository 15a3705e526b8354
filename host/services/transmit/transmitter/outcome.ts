import type { Outcome } from '../../../common/view/transmit.ts';

export function describeOutcome({ title, result, detail, recording }: Outcome): string {
  const ending = { sent: 'sent', aborted: 'aborted', failed: `failed: ${detail}` }[result];
  return `${title}: ${ending}${recording ? `; it is among the recordings, as ${recording}` : ''}`;
}
