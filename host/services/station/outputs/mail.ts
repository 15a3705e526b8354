import { hostOf, Refused } from '../../../common/network-errors.ts';
import type { MailSettings } from '../settings/model.ts';
import type { Courier } from './queue/outbox.ts';

const TIMEOUT_MS = 60_000;
/** Too large, or content that the server will not take. Any other refusal may be mended in the settings. */
const REFUSALS = [552, 554];

export interface Letter {
  /** The same at each try, so that a mailbox can tell a double. */
  id: string;
  to: string[];
  subject: string;
  text: string;
  picture?: { name: string; base64: string };
}

const isThisMachine = (host: string): boolean => /^(localhost|127(\.\d+){3}|::1)$/.test(host);

export function mailCourier({ server, user, password, from }: MailSettings): Courier<Letter> {
  const host = hostOf(server);
  const secure = server.protocol === 'smtps:';
  const options = {
    ...{ host, secure, port: Number(server.port) || (secure ? 465 : 587) },
    auth: user ? { user, pass: password } : undefined,
    // A password never crosses a network in the clear.
    requireTLS: !!user && !isThisMachine(host),
    ...{ connectionTimeout: TIMEOUT_MS, socketTimeout: TIMEOUT_MS, disableFileAccess: true, disableUrlAccess: true },
  };
  return {
    secrets: [password],
    async deliver([{ id, to, subject, text, picture }]) {
      const transport = (await import('nodemailer')).default.createTransport(options);
      const attachments = picture ? [{ filename: picture.name, content: picture.base64, encoding: 'base64' }] : [];
      try {
        await transport.sendMail({ from, to, subject, text, attachments, messageId: `<${id}@${from.split('@')[1]}>` });
      } catch (error) {
        const { code, responseCode = 0, message } = error as Error & { code?: string; responseCode?: number };
        // An address that does not exist must not hold up the letters behind it.
        const unknown = code === 'EENVELOPE' && /\b5\.1\.[13]\b/.test(message);
        throw unknown || (code === 'EMESSAGE' && REFUSALS.includes(responseCode)) ? new Refused(message) : error;
      } finally {
        transport.close();
      }
    },
  };
}
