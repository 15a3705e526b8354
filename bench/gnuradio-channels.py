"""GNU Radio's usual way to many channels: a translating FIR and a second FIR for each. Prints its CPU seconds."""
import json
import sys
import time

from gnuradio import blocks, filter, gr
from gnuradio.fft import window

path, offsets_hz = sys.argv[1], json.loads(sys.argv[2])
RATE_HZ, MIDDLE_HZ, CHANNEL_HZ, PASS_HZ, STOP_HZ, DOWN_DB = 2_400_000, 96_000, 12_000, 4800, 6000, 80


def low_pass(rate_hz, stop_hz):
    return filter.firdes.low_pass_2(1, rate_hz, (PASS_HZ + stop_hz) / 2, stop_hz - PASS_HZ, DOWN_DB, window.WIN_KAISER, 7.86)


graph = gr.top_block()
pairs = blocks.deinterleave(gr.sizeof_float)
samples = blocks.float_to_complex()
graph.connect(blocks.file_source(1, path), blocks.uchar_to_float(), blocks.add_const_ff(-127.5), pairs)
graph.connect((pairs, 0), (samples, 0))
graph.connect((pairs, 1), (samples, 1))
for offset_hz in offsets_hz:
    graph.connect(
        samples,
        filter.freq_xlating_fir_filter_ccf(RATE_HZ // MIDDLE_HZ, low_pass(RATE_HZ, MIDDLE_HZ - STOP_HZ), offset_hz, RATE_HZ),
        filter.fir_filter_ccf(MIDDLE_HZ // CHANNEL_HZ, low_pass(MIDDLE_HZ, STOP_HZ)),
        blocks.null_sink(gr.sizeof_gr_complex),
    )
before = time.process_time()
graph.run()
print(time.process_time() - before)
