import type { JSX } from 'preact';
import { formatFrequency, parseQuantity } from '../../../../../sdk/units.ts';
import { formatDuration } from '../../../../common/text.ts';
import { passband } from '../../../../common/view/listening.ts';
import { DEFAULT_CHANNEL_HZ } from '../../../../common/view/recorder.ts';
import { frequencyIn } from '../../../../common/view/typed-frequency.ts';
import { orToast, toast } from '../shared/api.ts';
import { Button, Dialog, Form, Icon, IconButton, signed } from '../shared/parts.tsx';
import { change, level, listening, state, withinBand } from '../shared/store.ts';

export function RecordDialog({ onClose }: { onClose(): void }): JSX.Element {
  const { source } = state.value;
  const { lowHz, highHz } = passband(listening.peek());
  const middleHz = withinBand(listening.peek().frequencyHz + (lowHz + highHz) / 2);
  const usualWidthHz = Math.min(source.rateHz / 2, DEFAULT_CHANNEL_HZ, Math.max(500, highHz - lowHz));
  async function start(fields: FormData): Promise<void> {
    const typed = (name: string): string => `${fields.get(name)}`.trim().replace('−', '-');
    const number = (name: string, advice: string): number | undefined =>
      parseQuantity(typed(name)) ?? void toast(advice);
    const spec = {
      what: typed('what'),
      format: typed('format'),
      frequencyHz: orToast('Channel', () => frequencyIn(source, typed('frequency'))),
      widthHz: number('width', 'Width: type one such as 3 kHz'),
      squelchDb: typed('squelch') ? number('squelch', 'Squelch (dBFS): type a level such as -50, or nothing') : null,
    };
    if (Object.values(spec).includes(undefined)) return;
    await change('PUT', 'recorder', spec);
    if (state.value.recorder) onClose();
  }
  const field = (label: string, control: JSX.Element): JSX.Element => (
    <div class="field">
      <label for={control.props.id}>{label}</label>
      {control}
    </div>
  );
  const input = (name: string, value: string, placeholder?: string): JSX.Element => (
    <input id={`record-${name}`} name={name} defaultValue={value} placeholder={placeholder} autocomplete="off" />
  );
  const select = (name: string, options: Record<string, string>): JSX.Element => (
    <select id={`record-${name}`} name={name}>
      {Object.entries(options).map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </select>
  );
  return (
    <Dialog title="Record" onClose={onClose}>
      <Form class="record" onSend={start}>
        <div class="settings">
          {field('What', select('what', { band: 'The whole band', channel: 'One channel' }))}
          {field('Format', select('format', { sigmf: 'SigMF', wav: 'WAV' }))}
          {field('Channel', input('frequency', formatFrequency(middleHz)))}
          {field('Width', input('width', formatFrequency(usualWidthHz)))}
          {field('Squelch (dBFS)', input('squelch', '', 'off'))}
        </div>
        <p>
          With a squelch, each transmission in the channel gets a file. The level at the dial is{' '}
          {signed(Math.max(-160, level.value.levelDb))} dBFS.
        </p>
        <button type="submit" class="primary">
          Start
        </button>
      </Form>
    </Dialog>
  );
}

export function RecordButton({ onAsk }: { onAsk(): void }): JSX.Element {
  const { recorder } = state.value;
  if (!recorder) return <IconButton icon="record" label="Record" onClick={onAsk} />;
  const { file, files, seconds, bytes } = recorder;
  return (
    <Button
      class={file ? 'recording' : 'armed'}
      aria-label="Stop recording"
      title={`${file ?? 'Waiting for a signal'}; ${files} in all. Click to stop.`}
      onClick={() => change('DELETE', 'recorder')}
    >
      <Icon name="stop" /> {formatDuration(seconds)} · {Math.ceil(bytes / 1e6)} MB
    </Button>
  );
}
