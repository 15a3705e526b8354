/** Hamlib's own rigctld, with its dummy rig. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished, vi } from 'vitest';
import { PATIENTLY } from './console.ts';
import { needPeer } from './needs.ts';
import { openLines, startServer } from './radios/servers.ts';

export async function startRigctld(context, ...options: string[]) {
  needPeer(context, 'rigctld');
  const { address, stop: free } = await startServer(() => {});
  free();
  const rig = {
    address,
    async start() {
      const child = spawn('rigctld', ['-m', '1', '-T', '127.0.0.1', '-t', address.split(':')[1], ...options], {
        stdio: 'ignore',
      });
      const exited = once(child, 'exit');
      rig.stop = () => child.kill('SIGKILL') && exited;
      onTestFinished(rig.stop);
      rig.ask = await vi.waitFor(() => openLines(address), PATIENTLY);
    },
  };
  await rig.start();
  return rig;
}
