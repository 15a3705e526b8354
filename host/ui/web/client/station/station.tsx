import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { part, settings, unattended, useSettings } from './data.ts';
import { type Editing, Editor, type PartProps } from './editor.tsx';
import { Frequencies } from './frequencies.tsx';
import { Publishing } from './publishing.tsx';
import { Rules } from './rules.tsx';
import { Scanner } from './scanner.tsx';
import { Schedule } from './schedule.tsx';
import { Services } from './services.tsx';
import { Sites } from './sites.tsx';

const PARTS: Record<string, (props: PartProps) => JSX.Element> = {
  Frequencies,
  Schedule,
  Weather: Services,
  Scanner,
  Alerts: Rules,
  Publishing,
  Sites,
};

function choose(name: string): void {
  part.value = name;
}

export function StationView(): JSX.Element {
  const [editing, setEditing] = useState<Editing>();
  useSettings();
  const { running = [], scanner, deliveries = [] } = unattended.value ?? {};
  const marks: Record<string, string | false> = {
    Schedule: running.length > 0 && 'good',
    Scanner: scanner?.phase !== 'off' && 'good',
    Publishing: deliveries.some(({ problem }) => problem) && 'bad',
  };
  const Part = PARTS[part.value] ?? Frequencies;
  return (
    <main class="station">
      <nav aria-label="Station">
        {Object.keys(PARTS).map((name) => (
          <button key={name} type="button" aria-pressed={PARTS[name] === Part} onClick={() => choose(name)}>
            {name}
            {marks[name] && <i class={marks[name]} />}
          </button>
        ))}
        <p>{settings.value && `All of this is in ${settings.value.path}`}</p>
      </nav>
      <div class={Part === Sites ? 'wide' : ''}>{settings.value && <Part edit={setEditing} />}</div>
      {editing && <Editor editing={editing} onClose={() => setEditing(undefined)} />}
    </main>
  );
}
