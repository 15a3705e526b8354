import type { JSX } from 'preact';
import { STATION_FIELDS } from '../../../../common/view/station-fields.ts';
import { Button, IconButton } from '../shared/parts.tsx';
import { commandStation, settings, unattended } from './data.ts';
import { MAIL_SERVER, type PartProps } from './editor.tsx';
import { Heading, summary, Withheld } from './pieces.tsx';

export const SECTIONS = {
  station: {
    title: 'This station',
    hint: 'Other sites know it by its name. The map, the decoders and satellite passes use its position.',
  },
  publish: {
    title: 'Pictures',
    hint: 'Each picture goes by e-mail, and to the live cam in a folder and on the FTP site.',
  },
  spots: {
    title: 'PSK Reporter',
    hint: 'The calls that your radio hears appear on its public map, with your own call sign and locator.',
  },
  mail: MAIL_SERVER,
  ftp: {
    title: 'FTP site',
    hint: 'It gets the live cam. With ftp:// in place of ftps://, the password is not encrypted.',
  },
  mqtt: {
    title: 'MQTT broker',
    hint: 'Stations on one broker and topic see each other. Use mqtts:// across the internet.',
  },
};

function Deliveries(): JSX.Element | null {
  const queues = unattended.value?.deliveries ?? [];
  if (queues.length === 0) return null;
  return (
    <section>
      <Heading title="Deliveries" />
      <ul class="rows" aria-label="Deliveries">
        {queues.map(({ name, waiting, delivered, problem }) => {
          const path = `deliveries/${encodeURIComponent(name)}`;
          const discard = (): unknown =>
            confirm(`Discard the ${waiting} for ${name}?`) && commandStation('DELETE', path);
          return (
            <li key={name}>
              <div class="row thirds">
                <b>To {name}</b>
                <span class="figure">
                  {delivered} delivered, {waiting} waiting
                </span>
                <span class="bad">{problem}</span>
              </div>
              {problem && <Button onClick={() => commandStation('POST', path)}>Try now</Button>}
              {problem && <IconButton icon="trash" label={`Discard what waits for ${name}`} onClick={discard} />}
            </li>
          );
        })}
      </ul>
    </section>
  );
}

export function Publishing({ edit }: PartProps): JSX.Element {
  const all = settings.value?.settings;
  return (
    <>
      <Heading title="Publishing" />
      <Withheld />
      <ul class="rows" aria-label="Places">
        {(Object.keys(SECTIONS) as (keyof typeof SECTIONS)[]).map((section) => {
          const { title } = SECTIONS[section];
          const keys = STATION_FIELDS[section].map(({ key }) => key);
          return (
            <li key={section}>
              <Button class="row place" onClick={() => edit({ ...SECTIONS[section], section })}>
                <b>{title}</b>
                <span>{summary(section, all?.[section] ?? {}, keys) || 'Set up…'}</span>
              </Button>
            </li>
          );
        })}
      </ul>
      <Deliveries />
    </>
  );
}
