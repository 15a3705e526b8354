import { basicLogin } from '../../../common/http.ts';
import { Refused } from '../../../common/network-errors.ts';
import type { Transport } from './queue/outbox.ts';

const TIMEOUT_MS = 30_000;
/** These HTTP statuses find fault with the item. Any other may be the address's, or pass. */
const REFUSALS = [400, 413, 422];

export function webhookTransport(address: URL): Transport<object> {
  const { username, password, pathname, search } = address;
  const url = Object.assign(new URL(address), { username: '', password: '' });
  const login = basicLogin(decodeURIComponent(username), decodeURIComponent(password));
  return {
    secrets: [password, pathname.length > 1 ? pathname : '', search],
    async deliver([item]) {
      const response = await fetch(url, {
        method: 'POST',
        headers: { 'Content-Type': 'application/json', ...(username && { Authorization: login }) },
        body: JSON.stringify(item),
        redirect: 'manual',
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      await response.body?.cancel();
      if (!response.ok)
        throw new (REFUSALS.includes(response.status) ? Refused : Error)(`it answers ${response.status}`);
    },
  };
}
