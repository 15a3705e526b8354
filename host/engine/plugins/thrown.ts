/** An error as it travels from a worker to the host. */
import { inspect } from 'node:util';

export interface Thrown {
  name: string;
  message: string;
  stack: string;
}

export function toThrown(error: unknown): Thrown {
  const { name = 'threw', message = inspect(error), stack = '' } = Object(error);
  return { name: `${name}`, message: `${message}`, stack: `${stack}` };
}
