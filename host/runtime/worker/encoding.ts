/** The jobs that run a plugin's encoder. */
import { openSync } from 'node:fs';
import { joinBlocks } from '../../../sdk/dsp/samples.ts';
import { UsageError } from '../../../sdk/errors.ts';
import { toRadio, toSound, transmit } from '../../../sdk/harness/transmit.ts';
import { radioBand } from '../../../sdk/input.ts';
import type { Plugin } from '../../../sdk/plugin.ts';
import { WavWriter } from '../../formats/wav-writer.ts';
import type { Request, Result } from '../protocol.ts';
import { beating, type Link } from './link.ts';

/** Every sound card and program takes it. */
const SOUND_RATE_HZ = 48_000;
/** Fading works in whole samples, and needs steps of a fraction of a millisecond. */
const LEAST_DEMO_RATE_HZ = 6000;

function encode(plugin: Plugin, request: Request<'encode'>, link: Link): Result<'encode'> {
  const transmission = transmit(plugin, request.content, request.settings);
  const { rateHz = SOUND_RATE_HZ, centerHz = transmission.audioCenterHz } = request;
  if (transmission.input.kind === 'iq' && !(centerHz > 0 && centerHz < rateHz / 2)) {
    throw new UsageError(`sound at ${rateHz} samples a second cannot hold ${centerHz} Hz: change --freq or --rate`);
  }
  const writer = new WavWriter(openSync(request.path, 'w'), rateHz, 1);
  for (const block of beating(toSound(transmission, rateHz, centerHz), link)) writer.write(block);
  writer.close();
  return writer.seconds;
}

function demo(plugin: Plugin, _: Request<'demo'>, link: Link): Result<'demo'> {
  return (plugin.demo ?? []).map(({ text = '', picture, samples, settings }) => {
    const content = samples ? { blocks: samples() } : picture ? { picture: picture() } : { text };
    const transmission = transmit(plugin, content, { ...settings });
    const { lowHz, highHz } = radioBand(transmission.input);
    const rateHz = LEAST_DEMO_RATE_HZ * Math.ceil((2.5 * Math.max(-lowHz, highHz)) / LEAST_DEMO_RATE_HZ);
    return { rateHz, samples: joinBlocks(beating(toRadio(transmission, rateHz), link)) };
  });
}

export const ENCODING_JOBS = { encode, demo };
