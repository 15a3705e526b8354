"""With GNU Radio's blocks: writes a stereo FM broadcast of a tone on one side, and then what its own receiver hears."""
import math
import sys

from gnuradio import analog, blocks, filter, gr

iq_path, sound_path, side, seconds = sys.argv[1], sys.argv[2], sys.argv[3], float(sys.argv[4])
RATE, RADIO_RATE, OFFSET_HZ = 480_000, 2_400_000, 400_000


def sine(hz, amplitude=1):
    return analog.sig_source_f(RATE, analog.GR_SIN_WAVE, hz, amplitude)


def fed(graph, block, *inputs):
    for port, source in enumerate(inputs):
        graph.connect(source, (block, port))
    return block


sender = gr.top_block()
# After pre-emphasis the tone takes the 90 % of the deviation that the pilot leaves.
tone = fed(sender, analog.fm_preemph(RATE, 50e-6, 60e3), sine(1000, 0.45 / math.hypot(1, 2 * math.pi * 1000 * 50e-6)))
# Both carriers come from one oscillator, since two would drift apart: sin 2p = 2 sin p cos p.
oscillator = analog.sig_source_c(RATE, analog.GR_COS_WAVE, 19_000, 1)
sin, cos = (fed(sender, part(), oscillator) for part in (blocks.complex_to_imag, blocks.complex_to_real))
difference = fed(sender, blocks.multiply_const_ff(2 if side == 'left' else -2), tone)
pilot = fed(sender, blocks.multiply_const_ff(0.09), sin)
multiplex = fed(sender, blocks.add_ff(), tone, pilot, fed(sender, blocks.multiply_ff(), difference, sin, cos))
# The modulator sums its input, which is true to an integral only at a high rate.
sender.connect(
    multiplex,
    filter.rational_resampler_fff(RADIO_RATE // RATE, 1),
    analog.frequency_modulator_fc(2 * math.pi * 75_000 / RADIO_RATE),
    blocks.rotator_cc(2 * math.pi * OFFSET_HZ / RADIO_RATE),
    blocks.head(gr.sizeof_gr_complex, int(seconds * RADIO_RATE)),
    sink := blocks.file_sink(gr.sizeof_gr_complex, iq_path),
)
sender.run()
sink.close()

receiver = gr.top_block()
taps = filter.firdes.low_pass(1, RADIO_RATE, 120_000, 20_000)
channel = filter.freq_xlating_fir_filter_ccf(RADIO_RATE // RATE, taps, OFFSET_HZ, RADIO_RATE)
decoder, pairs = analog.wfm_rcv_pll(RATE, 10, 50e-6), blocks.interleave(gr.sizeof_float)
receiver.connect(blocks.file_source(gr.sizeof_gr_complex, iq_path), channel, decoder)
for port in (0, 1):
    receiver.connect((decoder, port), (pairs, port))
receiver.connect(pairs, blocks.file_sink(gr.sizeof_float, sound_path))
receiver.run()
