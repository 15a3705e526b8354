/** A plugin with every widget and kind of setting, of which the host knows nothing. */
import { writePlugin } from './plugins.ts';
import { scratchFolder } from './scratch.ts';

export const HOSTILE =
  '<script>window.hacked=1</script><img src=x onerror="window.hacked=1"> {red-bg}{/} \x1b[41m\x1b]0;hacked\x07';
export const FORMULA = '=SUM(1,2)';

const DECLARED = `
  settings: {
    depthM: setting.number({ label: 'Depth', unit: 'm', min: 1, max: 99, default: 12 }),
    lit: setting.toggle({ label: 'Light', default: true }),
    sea: setting.choice({ label: 'Sea', options: ['calm', 'rough'], default: 'calm' }),
    ship: setting.text({ label: 'Ship', default: 'Ark' }),
  },
  panel: {
    depth: widget.readout('Sounding', 'm', 1), fill: widget.meter('Tank', 0, 100, '%'), lamp: widget.lamp('Beacon'),
    ping: widget.button('Ping'), crash: widget.button('Crash'),
    words: widget.text('Words'), crew: widget.table('Crew', { name: 'Name', age: 'Age' }), shot: widget.picture('Shot'),
    chart: widget.map('Chart'), echo: widget.scope('Echo'), hum: widget.spectrum('Hum'), ring: widget.xy('Ring'),
  },`;

const START = `
  const wave = (length, at) => Float32Array.from({ length }, (_, n) => at(n));
  const picture = { width: 32, height: 24, channels: 3, pixels: new Uint8Array(32 * 24 * 3) };
  const show = ({ depthM, lit, sea, ship }) => {
    panel.depth.set(depthM);
    panel.lamp.set(lit);
    panel.crew.set([{ name: ship + ' ' + sea, age: 40 }, { name: ${JSON.stringify(HOSTILE)}, age: NaN }]);
  };
  show(settings);
  panel.fill.set(75);
  panel.shot.set(picture);
  panel.chart.set([{ latitude: 54.2, longitude: 7.9, label: 'Buoy' }, { latitude: 43.7, longitude: 13.1, label: 'Mast' }, null]);
  panel.echo.set(wave(200, (n) => 0.8 * Math.sin(n / 8)));
  panel.hum.set({ levelsDb: wave(100, (n) => -80 + 50 * Math.exp(-((n - 30) ** 2) / 20)), lowHz: -500, highHz: 500 });
  panel.ring.set(wave(200, (n) => 0.8 * Math.sin((n >> 1) * 0.0628 + (n % 2) * 1.57)));
  context.label([{ text: 'WHALE', offsetHz: 300 }]);
  panel.crash.onPress(() => { throw new Error('sunk'); });
  panel.ping.onPress(() => {
    for (let at = 0; at < 32 * 24; at++) picture.pixels[3 * at + (at < 32 * 12 ? 0 : 2)] = 255;
    panel.shot.painted(0, 24);
    emit.text('PONG ' + ${JSON.stringify(HOSTILE)} + '\\n');
    emit.message(${JSON.stringify(`${FORMULA} ${HOSTILE}`)}, { station: ${JSON.stringify(FORMULA)} });
    emit.picture(picture, 'Flag');
  });
  return {
    configure: show,
    process(block) { if (settings.ship === 'Siren') emit.audio(wave(block.length, () => 0.25), { rateHz: 8000 }); },
  };`;

/** The options that load it, as `sonar`. */
export function showcase() {
  const folder = scratchFolder();
  writePlugin(folder, 'sonar', START, DECLARED);
  return ['--plugins', folder, '--load', 'sonar@550k'];
}
