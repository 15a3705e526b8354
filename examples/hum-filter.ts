/** A plugin that decodes nothing: it works on the dial and its sound. */
import { definePlugin, setting, widget } from 'skywave/sdk';

export default definePlugin({
  id: 'hum-filter',
  title: 'Hum filter',
  description: "Takes mains hum and all its harmonics out of the dial's sound.",
  api: 1,
  // Every plugin has a channel. This one has no use for it, and takes the least.
  input: { kind: 'iq', rateHz: 50 },
  settings: { mains: setting.choice({ label: 'Mains, Hz', options: ['50', '60'], default: '50' }) },
  panel: {
    dial: widget.readout('Dial'),
    level: widget.meter('Level', -120, 0, 'dB'),
    other: widget.button('Other mains'),
    wide: widget.button('Wide AM'),
    close: widget.button('Close'),
  },

  start({ settings, panel, dial, set, unload }) {
    let { mains } = settings;
    let cycles = new Float32Array(0);
    let at = 0;
    const dialChanged = (): void => panel.dial.set(dial ? `${dial.frequencyHz} Hz ${dial.mode}` : null);
    dialChanged();
    panel.wide.onPress(() => dial?.set({ mode: 'am', highHz: 6000 }));
    panel.close.onPress(() => unload('its button was pressed'));
    panel.other.onPress(() => {
      mains = mains === '50' ? '60' : '50';
      set({ mains });
    });
    return {
      process: () => panel.level.set(dial?.levelDb ?? null),
      dialChanged,
      filterSound(sound, rateHz) {
        // The hum is what comes again every three cycles, which are a whole number of samples.
        const length = Math.round((3 * rateHz) / Number(mains));
        if (cycles.length !== length) cycles = new Float32Array(length);
        for (let n = 0; n < sound.length; n++) {
          at = (at + 1) % length;
          sound[n] -= cycles[at];
          cycles[at] += 0.2 * sound[n];
        }
      },
    };
  },
});
