import { hostOf, Refused } from '../../../common/network-errors.ts';
import type { MailSettings } from '../settings/model.ts';
import type { Transport } from './queue/outbox.ts';

const TIMEOUT_MS = 60_000;
const LOGIN_NEEDED = 530;

export interface Mail {
  /** The same at each try, so that a mailbox can tell a double. */
  id: string;
  to: string[];
  subject: string;
  text: string;
  picture?: { name: string; base64: string };
}

const isThisMachine = (host: string): boolean => /^(localhost|127(\.\d+){3}|::1)$/.test(host);

export function mailTransport({ server, user, password, from }: MailSettings): Transport<Mail> {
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
    async deliver([mail]) {
      const { id, to, subject, text, picture } = mail;
      const smtp = (await import('nodemailer')).default.createTransport(options);
      const attachments = picture ? [{ filename: picture.name, content: picture.base64, encoding: 'base64' }] : [];
      const messageId = `<${id}@${from.split('@')[1]}>`;
      const { rejected, rejectedErrors } = await smtp
        .sendMail({ from, to, subject, text, attachments, messageId })
        .catch((error) => {
          const { code, command, responseCode = 0, message } = error;
          // An address that is refused must not hold up the mail behind it.
          if (command === 'RCPT TO' && responseCode >= 500 && responseCode !== LOGIN_NEEDED)
            throw new Refused(`${to.join(', ')}: ${error.response ?? message}`);
          throw code === 'EMESSAGE' && responseCode >= 500 ? new Refused(message) : error;
        })
        .finally(() => smtp.close());
      if (rejected.length > 0)
        throw new Refused(`${rejected.join(', ')}: ${rejectedErrors?.[0].response}`, { ...mail, to: rejected });
    },
  };
}
