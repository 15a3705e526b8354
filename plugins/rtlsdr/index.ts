/** An RTL-SDR on USB: the Blog V4, the V3, and any other with an R820T tuner. */
import { defineFrontEnd, type Radio, type Sink, setting, type Tuning, UsageError } from 'skywave/sdk';
import { explain, THROUGH_SOAPY } from './advice.ts';
import { Dongle, MAX_GAIN_DB } from './dongle.ts';
import { stream, TRANSFER_MS } from './stream.ts';
import { describe, findDongles, openUsb } from './usb.ts';

/** The chip's decimating filter droops, and lets aliases in, beyond this share of the rate. */
const USABLE_SHARE = 0.8;
const SETTLING_MS = 10;

function refuse(error: unknown): never {
  throw new Error(explain(error));
}

function radioFor(model: string, device: USBDevice, dongle: Dongle): Radio {
  let tellOfDirectSampling: Sink['note'] | undefined;

  async function tune(centerHz: number): Promise<undefined> {
    await dongle.tune(centerHz).catch(refuse);
    if (!dongle.samplesDirectlyAt(centerHz)) return;
    tellOfDirectSampling?.(
      'below 24.1 MHz it samples directly, for which a V3 is wired and most other dongles are not',
    );
    tellOfDirectSampling = undefined;
  }
  async function configure({ gain, biasTee }: Tuning['settings']): Promise<void> {
    await dongle.setGain(gain as number | 'auto').catch(refuse);
    await dongle.setBiasTee(!!biasTee).catch(refuse);
  }

  return {
    model,
    range: { lowHz: 100e3, highHz: 1766e6, usualHz: 100e6 },
    ratesHz: [2_048_000, 240_000, 1_024_000, 1_440_000, 1_920_000, 2_400_000],
    settings: {
      gain: setting.number({ label: 'Gain', unit: 'dB', min: 0, max: MAX_GAIN_DB, default: 'auto' }),
      biasTee: setting.toggle({ label: 'Bias tee', help: 'Puts 4.5 V on the antenna.', default: false }),
    },
    async start({ rateHz: wantedHz, centerHz, settings }, sink) {
      if (!((wantedHz > 225_000 && wantedHz <= 300_000) || (wantedHz > 900_000 && wantedHz <= 3_200_000))) {
        throw new UsageError('its rates run from 225,001 to 300,000 and from 900,001 to 3,200,000');
      }
      if (!model.endsWith('V3')) tellOfDirectSampling = sink.note;
      const rateHz = await dongle.setRate(wantedHz).catch(refuse);
      await configure(settings);
      await tune(centerHz);
      await dongle.resetBuffer().catch(refuse);
      stream(device, rateHz, sink).catch(refuse).catch(sink.fail);
      return { rateHz, bandwidthHz: USABLE_SHARE * rateHz, retuneDelayMs: TRANSFER_MS + SETTLING_MS };
    },
    tune,
    configure,
    close: () => dongle.close(),
  };
}

export default defineFrontEnd({
  id: 'rtlsdr',
  title: 'RTL-SDR on USB',
  api: 1,
  usage: '[:N]',
  list: async () =>
    Promise.all(findDongles().map(async (found, index) => ({ address: `${index}`, ...(await describe(found)) }))),
  async open(address) {
    if (!/^\d*$/.test(address)) throw new UsageError('name a dongle by its number, as in rtlsdr:0');
    const dongles = findDongles();
    const found = dongles[Number(address)];
    if (dongles.length === 0) throw new Error(`no dongle is plugged in. Is it of another make? ${THROUGH_SOAPY}`);
    if (!found) throw new Error(`the dongles here are numbered 0 to ${dongles.length - 1}`);
    const { name } = await describe(found);
    const device = await openUsb(found).catch(refuse);
    return radioFor(name, device, await Dongle.open(device).catch(refuse));
  },
});
