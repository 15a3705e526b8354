/** Where a live cam's files go: a folder, or an FTP site. No visitor sees half a file. */
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { hostOf } from '../../../common/network-errors.ts';
import { replaceFile } from '../../../files/replace-file.ts';
import type { Account } from '../settings/model.ts';

const TIMEOUT_MS = 60_000;
const IMPLICIT_TLS_PORT = 990;

export type NamedFile = [name: string, content: Buffer];

export interface Place {
  secrets?: (string | undefined)[];
  /** Writes the files in this order. */
  put(files: readonly NamedFile[]): Promise<void>;
}

export const folderPlace = (folder: string): Place => ({
  async put(files) {
    for (const [name, content] of files) replaceFile(join(folder, name), content);
  },
});

export const ftpPlace = ({ server, user, password }: Account): Place => ({
  secrets: [password],
  async put(files) {
    const client = new (await import('basic-ftp')).Client(TIMEOUT_MS);
    const port = Number(server.port) || 21;
    const secure = server.protocol === 'ftps:' && (port === IMPLICIT_TLS_PORT ? 'implicit' : true);
    // As in any FTP address, the path starts where the user lands; a second slash starts it at the root.
    const folder = decodeURIComponent(server.pathname.slice(1));
    try {
      await client.access({ host: hostOf(server), port, user, password, secure });
      if (folder) await client.cd(folder).catch(() => client.ensureDir(folder));
      for (const [name, content] of files) {
        const partial = `${name}.part`;
        await client.uploadFrom(Readable.from([content]), partial);
        await client.rename(partial, name).catch(async () => {
          // Some servers will not rename over a file.
          await client.remove(name, true);
          await client.rename(partial, name);
        });
      }
    } finally {
      client.close();
    }
  },
});
