import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatFrequency } from '../../../../../sdk/units.ts';
import { printable } from '../../../../common/text.ts';
import type { SiteState } from '../../../../common/view/unattended.ts';
import { toast } from '../shared/api.ts';
import { fileUrl, timeOf, useEntries } from '../shared/log-query.ts';
import { Button, Dialog, IconButton } from '../shared/parts.tsx';
import { chiming, commandStation, settings, toggleChime, unattended } from './data.ts';
import type { PartProps } from './editor.tsx';
import { Heading, isOn, modeTitle } from './pieces.tsx';
import { SECTIONS } from './publishing.tsx';

function SendDialog({ site, onClose }: { site: string; onClose(): void }): JSX.Element {
  const { entries, showMore } = useEntries('type=picture');
  async function send(entry: number): Promise<void> {
    if (!(await commandStation('POST', `sites/${site}/pictures`, { entry }))) return;
    toast(`The picture is on its way to ${site}.`);
    onClose();
  }
  return (
    <Dialog title={`Send a picture to ${site}`} onClose={onClose}>
      <div class="picker">
        {entries?.map((entry) => (
          <Button key={entry.id} onClick={() => send(entry.id)}>
            <img src={fileUrl(entry)} alt={printable(`${entry.text}, ${timeOf(entry)}`)} loading="lazy" />
          </Button>
        ))}
        {entries?.length === 0 && <p class="empty">The gallery has no pictures yet.</p>}
      </div>
      {showMore && <Button onClick={showMore}>Show older</Button>}
    </Dialog>
  );
}

interface SiteProps {
  site: SiteState;
  onSend(): void;
}

function Site({ site: { name, own, online, listening, picture }, onSend }: SiteProps): JSX.Element {
  const url = `api/station/sites/${name}/picture?${picture?.time}`;
  const doing = listening
    .map(({ plugin, frequencyHz }) => `${modeTitle(plugin)} ${formatFrequency(frequencyHz)}`)
    .join(', ');
  return (
    <li aria-label={name}>
      <header>
        <b>{name}</b>
        <span class={online ? 'good' : ''}>{online ? 'on' : 'off'}</span>
        {own ? (
          <span>this station</span>
        ) : (
          <IconButton icon="upload" label={`Send a picture to ${name}`} onClick={onSend} />
        )}
      </header>
      {picture ? (
        <a href={url} target="_blank" rel="noreferrer">
          <img src={url} alt={`The latest from ${name}`} />
        </a>
      ) : (
        <div>No picture yet</div>
      )}
      <span>
        {picture &&
          `${picture.time.slice(0, 16).replace('T', ' ')} · ${printable(picture.mode)} · ${formatFrequency(picture.frequencyHz)}`}
      </span>
      <span title={doing}>{doing}</span>
    </li>
  );
}

export function Sites({ edit }: PartProps): JSX.Element {
  const { broker = 'none', sites = [] } = unattended.value ?? {};
  const { station, mqtt } = settings.value?.settings ?? {};
  const [target, setTarget] = useState<string>();
  const section = station?.name ? 'mqtt' : 'station';
  return (
    <>
      <Heading title="Sites">
        {broker !== 'none' && (
          <>
            <span class="reading">
              {broker === 'connected' ? `${sites.filter(({ online }) => online).length} on` : 'Connecting…'}
            </span>
            <IconButton
              icon={chiming.value ? 'sound' : 'muted'}
              label="Chime"
              pressed={chiming.value}
              onClick={toggleChime}
            />
          </>
        )}
        <Button primary={broker === 'none'} onClick={() => edit({ ...SECTIONS[section], section })}>
          {station?.name ? 'Broker…' : 'Name this station…'}
        </Button>
      </Heading>
      {broker === 'none' && (
        <p class="empty">Stations that share an MQTT broker see each other here, and can merge their logs.</p>
      )}
      {broker !== 'none' && !isOn(mqtt?.collect) && (
        <p>The others' pictures come once you merge their logs: see Broker.</p>
      )}
      <ul class="wall" aria-label="Sites">
        {sites.map((site) => (
          <Site key={site.name} site={site} onSend={() => setTarget(site.name)} />
        ))}
      </ul>
      {target && <SendDialog site={target} onClose={() => setTarget(undefined)} />}
    </>
  );
}
