/** Reading a request. A body is taken for what its route expects, whatever type it claims to be. */
import { json, type Request, raw } from 'express';

const MAX_JSON_BYTES = 64 * 1024;

type BodyParser = ReturnType<typeof json>;

export const jsonBody = (maxBytes = MAX_JSON_BYTES): BodyParser => json({ limit: maxBytes, type: () => true });

export const fileBody = (maxBytes: number): BodyParser => raw({ limit: maxBytes, type: () => true });

/** What `fileBody` has read. An empty file leaves no body. */
export const bytesOf = ({ body }: Request): Buffer => body ?? Buffer.alloc(0);

export const idOf = ({ params }: Request): number => Number(params.id);
