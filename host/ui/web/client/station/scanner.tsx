import type { JSX } from 'preact';
import { formatFrequency } from '../../../../../sdk/units.ts';
import { STATION_FIELDS } from '../../../../common/view/station-fields.ts';
import { Button, signed } from '../shared/parts.tsx';
import { commandStation, settings, unattended } from './data.ts';
import type { PartProps } from './editor.tsx';
import { tune } from './frequencies.tsx';
import { Heading, modeTitle, summary } from './pieces.tsx';

const PHASES = {
  off: 'Stopped',
  waiting: 'Waiting for the radio',
  searching: 'Searching',
  holding: 'Holding on a signal',
};

const KEYS = STATION_FIELDS.scanner.map(({ key }) => key).filter((key) => key !== 'settings');

export function Scanner({ edit }: PartProps): JSX.Element {
  const written = settings.value?.settings.scanner ?? {};
  const { phase = 'off', channel, levelDb } = unattended.value?.scanner ?? {};
  const act = (action: string) => (): unknown => commandStation('POST', 'scanner', { action });
  const isSetUp = Object.keys(written).length > 0;
  const setUp = (): void =>
    edit({
      title: 'Scanner',
      section: 'scanner',
      written: { stopOn: 'squelch', ...written },
      hint: 'Each entry of the list brings its own mode; a range needs one.',
    });
  return (
    <>
      <Heading title="Scanner">
        <Button primary={!isSetUp} onClick={setUp}>
          Set up…
        </Button>
        {phase === 'holding' && <Button onClick={() => void act('skip')()}>Skip</Button>}
        {phase === 'holding' && channel && <Button onClick={() => tune(channel)}>Stay here</Button>}
        {isSetUp && (
          <Button primary onClick={act(phase === 'off' ? 'start' : 'stop')}>
            {phase === 'off' ? 'Start' : 'Stop'}
          </Button>
        )}
      </Heading>
      {isSetUp ? (
        <>
          <div class={`scan is-${phase}`}>
            <span role="status">{PHASES[phase]}</span>
            <b>{channel ? formatFrequency(channel.frequencyHz) : '–'}</b>
            <span>
              {channel && `${written.from ? '' : `${channel.name} · `}${modeTitle(channel.mode)}`}
              {typeof levelDb === 'number' && ` · ${signed(levelDb)} dBFS`}
            </span>
          </div>
          <p>{summary('scanner', written, KEYS)}</p>
        </>
      ) : (
        <p class="empty">It steps through the frequency list or a range, and stops on a signal or a decode.</p>
      )}
    </>
  );
}
