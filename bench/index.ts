/** `npm run bench [-- NAME…]`: runs each `NAME.bench.ts` beside this file, or all of them. */
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';

const SUFFIX = '.bench.ts';
const known = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`There is no benchmark "${unknown}"; there are: ${known.join(', ')}`);
  process.exit(2);
}

console.log(`Node ${process.versions.node} on ${availableParallelism()} cores of ${cpus()[0].model}`);
for (const name of asked.length > 0 ? asked : known) {
  console.log(`\n## ${name}\n`);
  try {
    await import(`./${name}${SUFFIX}`);
  } catch (error) {
    console.error(`${name} did not finish: ${(error as Error).message}`);
    process.exitCode = 1;
  }
}
