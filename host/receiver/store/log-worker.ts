/** The entry of the log's thread. It answers each call with its result and the log's status. */
import { parentPort, workerData } from 'node:worker_threads';
import { causeOf } from '../../common/errors.ts';
import { LogService } from './log-service.ts';
import type { LogAnswer, LogCall } from './log-thread.ts';

const service = new LogService(workerData);

parentPort?.on('message', async ({ serial, name, args }: LogCall) => {
  const answer: Partial<LogAnswer> = { serial };
  try {
    answer.value = name === 'open' ? undefined : await Reflect.apply(service[name], service, args);
  } catch (error) {
    answer.error = causeOf(error);
  }
  parentPort?.postMessage({ ...answer, status: service.status() });
});
