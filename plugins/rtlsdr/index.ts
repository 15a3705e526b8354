/** An RTL-SDR with an R820T tuner, on USB. */
import { defineFrontEnd, type Sink, setting, UsageError } from 'skywave/sdk';
import { type Dongle, explained, findDongles, THROUGH_SOAPY, takeFromKernel, usbOf } from './library.ts';

const CRYSTAL_HZ = 28_800_000;
const TRANSFER_SAMPLES = 1 << 14;
/** The chip has next to no buffer: it loses what comes while no transfer is waiting. */
const TRANSFERS_WAITING = 16;
/** rtlsdrjs takes a gain of zero for "auto". */
const MIN_GAIN_DB = 0.01;

const modelOf = (dongle: Dongle): string => `RTL${usbOf(dongle).deviceDescriptor.idProduct.toString(16)} dongle`;

/** The chip divides by a ratio with two bits cut off. */
const exactRate = (rateHz: number): number =>
  (CRYSTAL_HZ * 2 ** 22) / (4 * Math.floor((CRYSTAL_HZ * 2 ** 22) / rateHz / 4));

async function pump(dongle: Dongle, sink: Sink): Promise<never> {
  const request = (): Promise<ArrayBuffer> => {
    const transfer = dongle.readSamples(TRANSFER_SAMPLES);
    // When the dongle goes they all fail, and the first tells it.
    transfer.catch(() => {});
    return transfer;
  };
  const waiting = Array.from({ length: TRANSFERS_WAITING }, request);
  for (;;) {
    await sink.push(new Uint8Array(await (waiting.shift() as Promise<ArrayBuffer>)));
    waiting.push(request());
  }
}

export default defineFrontEnd({
  id: 'rtlsdr',
  title: 'RTL-SDR on USB',
  api: 1,
  usage: '[:N]',
  list: async () =>
    (await findDongles()).map((dongle, index) => {
      const { busNumber, deviceAddress } = usbOf(dongle);
      return { address: `${index}`, name: `${modelOf(dongle)} on bus ${busNumber}, device ${deviceAddress}` };
    }),
  async open(address) {
    if (!/^\d*$/.test(address)) throw new UsageError('name a dongle by its number, as in rtlsdr:0');
    const dongles = await findDongles();
    const dongle = dongles[Number(address)];
    if (dongles.length === 0) throw new Error(`no dongle is plugged in. Is it of another make? ${THROUGH_SOAPY}`);
    if (!dongle) throw new Error(`the dongles here are numbered 0 to ${dongles.length - 1}`);
    const refuse = (thrown: unknown): never => {
      throw explained(thrown);
    };
    // It has no `configure`: rtlsdrjs sets the gain only as it opens.
    return {
      model: modelOf(dongle),
      range: { lowHz: 24e6, highHz: 1766e6, usualHz: 100e6 },
      ratesHz: [2_048_000, 240_000, 1_024_000, 1_440_000, 1_920_000, 2_400_000],
      settings: { gain: setting.number({ label: 'Gain', unit: 'dB', min: 0, max: 49.6, default: 'auto' }) },
      async start({ rateHz, centerHz, settings: { gain } }, sink) {
        if (!((rateHz > 225_000 && rateHz <= 300_000) || (rateHz > 900_000 && rateHz <= 3_200_000))) {
          throw new UsageError('its rates run from 225,001 to 300,000 and from 900,001 to 3,200,000');
        }
        try {
          takeFromKernel(dongle);
          await dongle.open({ ppm: 0, gain: gain === 'auto' ? null : Math.max(MIN_GAIN_DB, Number(gain)) });
          await dongle.setSampleRate(rateHz);
          await dongle.setCenterFrequency(centerHz);
          await dongle.resetBuffer();
        } catch (thrown) {
          refuse(thrown);
        }
        pump(dongle, sink).catch((thrown) => sink.fail(explained(thrown)));
        return { rateHz: exactRate(rateHz) };
      },
      tune: (centerHz) => dongle.setCenterFrequency(centerHz).then(() => undefined, refuse),
      // It puts the tuner to sleep, and then never resolves.
      close: () => Promise.race([dongle.close(), new Promise<void>((resolve) => setTimeout(resolve, 200))]),
    };
  },
});
