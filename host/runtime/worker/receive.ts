import { setImmediate } from 'node:timers/promises';
import { Run } from '../../../sdk/harness/run.ts';
import type { Label } from '../../../sdk/panel.ts';
import type { Plugin } from '../../../sdk/plugin.ts';
import { RingReader } from '../../engine/ring.ts';
import { readUserFile } from '../../store/user-files.ts';
import type { Request } from '../protocol.ts';
import type { Link } from './link.ts';
import { createLoadMeter } from './load-meter.ts';

const PANEL_MS = 100;
/** A panel that nobody draws tells only of its load, and seldom. */
const UNWATCHED_TICKS = 10;
/** With a backlog, timers and commands still get a turn this often. */
const TURN_MS = 50;

/** Runs a plugin on what comes through its ring, until the host closes that. */
export async function receive(plugin: Plugin, request: Request<'receive'>, link: Link): Promise<undefined> {
  const ring = new RingReader(request.ring);
  const lastChannel = request.placement.frequenciesHz.length - 1;
  let block = 0;
  let labels: readonly Label[] | undefined;
  const run = new Run(plugin, request.input, request.placement, {
    event: (event) => link.report({ type: 'event', event }),
    tune: (frequencyHz, channel) => link.report({ type: 'tune', frequencyHz, channel, block }),
    labels(latest) {
      labels = latest;
    },
    append: (fileName, text) => link.report({ type: 'append', fileName, text }),
    readFile: readUserFile,
    wish: (wish) => link.report(wish),
  });
  const cpuShare = createLoadMeter();
  let ticks = 0;
  const reportPanel = (): void => {
    if (request.watched) link.report({ type: 'panel', changes: run.panel.collect(), labels, cpuShare: cpuShare() });
    else if (++ticks % UNWATCHED_TICKS === 0) link.report({ type: 'panel', changes: [], cpuShare: cpuShare() });
    labels = undefined;
  };
  // The host reads the reports of a step before it acts on the step's end.
  const finishStep = (): void => {
    link.flush();
    link.beat();
    ring.finishStep();
  };

  await run.start(request.settings);
  link.report({ type: 'started', configurable: run.configurable, filtersSound: run.filtersSound });
  finishStep();
  link.onCommand((command) => {
    if (command.type === 'press') run.panel.press(command.key);
    else if (command.type === 'configure') run.configure(command.settings);
    else if (command.type === 'dial') run.dialChanged(command.state);
    else if (command.type === 'sound') {
      run.filterSound(command.samples);
      link.report(command);
      link.flush();
    }
    // Commands that have piled up are obeyed in a row, with no turn for the timer.
    link.beat();
  });
  const timer = setInterval(() => {
    reportPanel();
    link.flush();
    link.beat();
    ring.wake();
  }, PANEL_MS);

  let turnMs = performance.now();
  while (!ring.ended) {
    const record = ring.next();
    if (record?.kind === 'samples') {
      if (record.channel === 0) block++;
      run.process(record.samples, record.channel);
      if (record.channel < lastChannel) continue;
      // A recording can wait for deferred work, which then always finishes at the same place.
      if (request.placement.source === 'recording') while (run.work()) link.beat();
      finishStep();
    } else if (record?.kind === 'gap') run.gap(record.lostSamples);
    else if (record?.kind === 'retune') run.retuned(record.frequencyHz, record.channel);
    else if (record?.kind === 'clock') run.setClock(record.sourceStartMs);
    else if (!run.work()) await ring.filled();

    if (performance.now() - turnMs > TURN_MS) {
      await setImmediate();
      turnMs = performance.now();
    }
  }
  clearInterval(timer);
  await run.stop(() => link.beat());
  reportPanel();
  return undefined;
}
