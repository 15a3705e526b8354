/** The process behind `openSoapy`. */
import { setTimeout } from 'node:timers/promises';
import soapy from '../../../plugins/soapy/index.ts';

const notes = [];
let blocks = [];
let radio: Awaited<ReturnType<typeof soapy.open>>;
const sink = {
  push: (samples) => void blocks.push(samples.slice()),
  lost() {},
  fail() {},
  note: (text) => notes.push(text),
};

const calls = {
  async open(address) {
    radio = await soapy.open(address);
    return radio;
  },
  start: async (tuning) => ({ ...(await radio.start(tuning, sink)), notes }),
  configure: (settings) => radio.configure(settings),
  tune: (centerHz) => radio.tune(centerHz),
  /** How many samples after the tuning are still the old band's, which the stand-in dongle marks in their value. */
  async countStale(centerHz) {
    while (blocks.length === 0) await setTimeout(5);
    const [old] = blocks.at(-1).slice(-1);
    await radio.tune(centerHz);
    blocks = [];
    while ((blocks.at(-1)?.at(-1) ?? old) === old) await setTimeout(5);
    return blocks.reduce((sum, block) => sum + block.filter((value) => value === old).length / 2, 0);
  },
};

process.on('message', ({ call, argument }) =>
  calls[call](argument).then(
    (value) => process.send({ value }),
    ({ message }) => process.send({ error: message }),
  ),
);
