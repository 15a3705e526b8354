"""scenes.py BAND_FOLDER SCENE OUT SEED [SECONDS]: bands that differ from those of BAND_FOLDER/make.py, for its scorer."""
import json
import sys
from pathlib import Path

import numpy as np

folder, scene, out, seed, *length = sys.argv[1:]
sys.dont_write_bytecode = True
sys.path.insert(0, folder)
import dongle
import sounds

RATE = sounds.RATE
FM_RATE = 4 * RATE
SECONDS = int(length[0]) if length else 60
CORPUS = Path(folder).parent / 'corpus'
random = np.random.default_rng(int(seed))
VOICES = [sounds.speech(name) for name in ('slt', 'rms', 'awb', 'kal16')]
PROGRAMMES = [*VOICES, sounds.music(random)]


def pick(choices, seconds):
    samples = choices[random.integers(len(choices))]
    return np.resize(np.roll(samples, random.integers(len(samples))), int(seconds * RATE))


def soft_ends(iq):
    ramp = np.linspace(0, 1, 100)
    return iq * np.concatenate([ramp, np.ones(len(iq) - 200), ramp[::-1]])


def two_paths(iq):
    """An echo after 1.5 ms whose phase turns slowly: fading that differs across the channel."""
    turn = np.exp(2j * np.pi * (random.uniform(0.05, 0.3) * np.arange(len(iq)) / RATE + random.random()))
    return (iq + 0.6 * np.roll(iq, 24) * turn) / 1.17


def frequency_modulated(sound, deviation_hz):
    fast = np.fft.irfft(np.fft.rfft(sound / np.quantile(abs(sound), 0.999)), 4 * len(sound)) * 4
    return soft_ends(np.exp(2j * np.pi * deviation_hz / FM_RATE * np.cumsum(fast)))


def recorded(name):
    return sounds.recording(CORPUS / name)[:SECONDS * RATE]


def in_sideband(band, name, hz, tone_hz, width_hz, snr_db, start, *expect):
    iq = sounds.upper_sideband(recorded(name), tone_hz - width_hz / 2, tone_hz + width_hz / 2)
    iq = soft_ends(iq / iq.std() * np.exp(-2j * np.pi * tone_hz * np.arange(len(iq)) / RATE))
    band.put(iq, RATE, hz + random.uniform(-100, 100), snr_db, start, mode=name.split('/')[0], expect=expect)


def broadcasts(band, places_hz, count, top_db, fade=lambda iq: iq):
    for hz in random.choice(places_hz, count, replace=False):
        iq = fade(1 + 0.8 * pick(PROGRAMMES, SECONDS).astype('c8'))
        band.put(iq, RATE, hz + random.uniform(-15, 15), top_db - random.uniform(0, 28), mode='am')


def crowd(band, count):
    """The scorer's own HF signals among 40 or 80 broadcasts, of the same power in all."""
    places_hz = [*range(5_850_000, 6_290_000, 10_000), *range(7_205_000, 7_630_000, 10_000)]
    broadcasts(band, places_hz, count, 43 - 10 * np.log10(count / 40))
    for one in json.loads((Path(folder) / 'signals.json').read_text())['hf']:
        in_sideband(band, *(one[key] for key in ('file', 'hz', 'toneHz', 'widthHz', 'snrDb', 'start')), *one['expect'])


def amateur(band):
    """20 m: broadcasts over two paths, voices in both sidebands, and modes within FT8's span and a broadcast's."""
    broadcasts(band, range(13_570_000, 13_860_000, 10_000), 15, 40, two_paths)
    band.put(1 + 0.8 * pick(VOICES, SECONDS).astype('c8'), RATE, 13_900_000, 25, mode='am')
    for at, hz in enumerate(range(14_150_000, 14_330_000, 22_500)):
        iq = sounds.upper_sideband(pick(VOICES, random.uniform(0.3, 0.6) * SECONDS), 250, 2800)
        iq = soft_ends(two_paths(iq / iq.std()))
        mode, iq = ('lsb-voice', iq.conj()) if at % 2 else ('usb-voice', iq)
        band.put(iq, RATE, hz, random.uniform(12, 30), random.uniform(0, 0.4 * SECONDS), mode=mode)
    in_sideband(band, 'ft8/20m_busy_test_04.wav', 14_075_500, 1500, 3000, 12, 0, 'CQ 9A9A JN75')
    in_sideband(band, 'cw/qso-f4dia.wav', 14_077_700, 984, 300, 10, 2, 'F4DIA 73')
    in_sideband(band, 'rtty/ham-fox.mp3', 14_082_000, 1000, 500, 8, 5, 'QUICK BROWN FOX JUMPS')
    in_sideband(band, 'rtty/ham-wikipedia.ogg', 13_902_800, 1000, 500, 18, 8, 'THE FREE ENCYCLOPEDIA')
    in_sideband(band, 'psk/fldigi-bpsk125.wav', 14_071_200, 1000, 500, 8, 10, 'quick brown fox')
    in_sideband(band, 'psk/bpsk31-ea2baj.wav', 14_070_400, 1000, 200, 0, 1, 'de EA2BAJ EA2BAJ')
    in_sideband(band, 'navtex/example.raw', 13_200_000, 1000, 600, 3, 4, 'ALL GOOD MEN')
    if SECONDS >= 60:
        in_sideband(band, 'sstv/r36-sm0eui.wav', 14_341_900, 1900, 2200, 18, 12, 'Robot 36')


def vhf(band):
    """Narrow FM voices, data on AM and FM away from its usual channels, and a block of noise 600 kHz wide."""
    for hz in range(155_500_000, 155_800_000, 37_500):
        start = random.uniform(0, 6)
        while start < SECONDS - 5:
            seconds = random.uniform(3, 12)
            iq = frequency_modulated(pick(VOICES, seconds), random.choice([2500, 4500]))
            band.put(iq, FM_RATE, hz + random.uniform(-200, 200), random.uniform(20, 38), start, mode='narrow-fm')
            start += seconds + random.uniform(2, 15)

    def on_fm(name, hz, deviation_hz, snr_db, start, *expect, after_speech=0):
        sound = recorded(name)
        sound = np.concatenate([pick(VOICES, after_speech), sound / np.quantile(abs(sound), 0.999)])
        band.put(frequency_modulated(sound, deviation_hz), FM_RATE, hz, snr_db, start, mode=name.split('/')[0], expect=expect)

    on_fm('dsc/vhf-distress.mp3', 156_525_000, 4000, 25, 3, 'istress')
    on_fm('dsc/vhf-distress.mp3', 156_300_000, 4000, 28, 9, 'istress')
    on_fm('same/wxr-rwt.ogg', 156_100_000, 4000, 28, 0, 'RWT', after_speech=7)
    on_fm('sstv/bw12-dl1ri.wav', 155_900_000, 4000, 28, 2, 'BW12', after_speech=6)
    on_fm('apt/remod-53s.wav', 156_000_000, 17_000, 30, 1, 'picture')
    sound = recorded('acars/gr-acars2_acars05.wav')
    burst = soft_ends(1 + 0.85 * np.pad(sound / np.quantile(abs(sound), 0.999), 160))
    band.put(soft_ends(1 + 0.85 * pick(VOICES, 5)), RATE, 156_201_000, 30, 1, mode='am')
    band.put(burst, RATE, 156_201_200, 30, 11, mode='acars', expect=['VH-OGE'])
    rate = 720_000
    noise = random.standard_normal(2 * rate * SECONDS, 'f4').view('c8') / np.float32(np.sqrt(2))
    band.put(noise, rate, 157_050_000, 40, mode='block')


make, center_hz = {
    'am40': (lambda band: crowd(band, 40), 7_000_000),
    'am80': (lambda band: crowd(band, 80), 7_000_000),
    'amateur': (amateur, 14_000_000),
    'vhf': (vhf, 156_450_000),
}[scene]
band = dongle.Band(center_hz, SECONDS, random)
make(band)
with open(out, 'wb') as file:
    band.write(file)
Path(f'{out}.json').write_text(json.dumps(sorted(band.truth, key=lambda signal: signal['hz'])))
print(f'--format cu8 --rate {dongle.RATE} --center {center_hz} --start 2024-01-31T12:00:00Z')
