// What SoapySDR's modules call in libairspy, libhackrf and librtlsdr, with no USB behind it. Each value that would
// reach the device is a line of $STAND_IN_LOG.
#include <atomic>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <thread>
#include <vector>

static int note(const char *name, double value) {
  FILE *log = fopen(getenv("STAND_IN_LOG"), "a");
  fprintf(log, "%s %.0f\n", name, value);
  return fclose(log);
}

static int handle;
static int give(void **device) { return *device = &handle, 0; }

#define SUCCEEDS(call) int call() { return 0; }
#define NOTES(call, Type, name) int call(void *, Type value) { return note(name, value); }

extern "C" {

// An Airspy R2.
int airspy_list_devices(uint64_t *serials, int) { return serials ? *serials = 0x42, 1 : 1; }
int airspy_open(void **device) { return give(device); }
int airspy_open_sn(void **device, uint64_t) { return give(device); }
int airspy_get_samplerates(void *, uint32_t *rates, uint32_t count) {
  if (count == 0) return *rates = 2, 0;
  return rates[0] = 10000000, rates[1] = 2500000, 0;
}
int airspy_set_samplerate(void *, uint32_t hz) { return hz == 10000000 || hz == 2500000 ? note("rate", hz) : -2; }
int airspy_is_streaming() { return 1; }
NOTES(airspy_set_freq, uint32_t, "frequency") NOTES(airspy_set_rf_bias, uint8_t, "bias")
NOTES(airspy_set_lna_agc, uint8_t, "agc") NOTES(airspy_set_lna_gain, uint8_t, "lna")
NOTES(airspy_set_mixer_gain, uint8_t, "mixer") NOTES(airspy_set_vga_gain, uint8_t, "vga")
SUCCEEDS(airspy_close) SUCCEEDS(airspy_lib_version) SUCCEEDS(airspy_set_mixer_agc) SUCCEEDS(airspy_set_packing)
SUCCEEDS(airspy_set_sample_type) SUCCEEDS(airspy_start_rx) SUCCEEDS(airspy_stop_rx)

// A HackRF One.
static struct { void *serials, *boards, *indices; int count; void *devices; int deviceCount; } hackrfs = {0, 0, 0, 1};
void *hackrf_device_list() { return &hackrfs; }
int hackrf_device_list_open(void *, int, void **device) { return give(device); }
int hackrf_open_by_serial(const char *, void **device) { return give(device); }
int hackrf_board_id_read(void *, uint8_t *id) { return *id = 2, 0; }
const char *hackrf_board_id_name() { return "HackRF One"; }
const char *hackrf_error_name() { return "error"; }
int hackrf_version_string_read(void *, char *version, uint8_t) { return strcpy(version, "1"), 0; }
int hackrf_board_partid_serialno_read(void *, void *words) { return memset(words, 1, 24), 0; }
uint32_t hackrf_compute_baseband_filter_bw(uint32_t) { return 1750000; }
uint32_t hackrf_compute_baseband_filter_bw_round_down_lt(uint32_t) { return 1750000; }
int hackrf_is_streaming() { return 1; }
int hackrf_set_lna_gain(void *, uint32_t db) { return db > 40 ? -2 : note("lna", db & ~7); }
int hackrf_set_vga_gain(void *, uint32_t db) { return db > 62 ? -2 : note("vga", db & ~1); }
NOTES(hackrf_set_amp_enable, uint8_t, "amp") NOTES(hackrf_set_antenna_enable, uint8_t, "bias")
NOTES(hackrf_set_freq, uint64_t, "frequency") NOTES(hackrf_set_sample_rate, double, "rate")
SUCCEEDS(hackrf_init) SUCCEEDS(hackrf_exit) SUCCEEDS(hackrf_close) SUCCEEDS(hackrf_device_list_free)
SUCCEEDS(hackrf_set_baseband_filter_bandwidth) SUCCEEDS(hackrf_set_txvga_gain) SUCCEEDS(hackrf_si5351c_read)
SUCCEEDS(hackrf_start_rx) SUCCEEDS(hackrf_stop_rx) SUCCEEDS(hackrf_start_tx) SUCCEEDS(hackrf_stop_tx)

// An RTL-SDR with an R820T; or, with $STAND_IN_V4, a Blog V4 under a librtlsdr that knows it.
static std::atomic<uint32_t> centerHz, rateHz;
static std::atomic<bool> cancelled;
static int direct;
int rtlsdr_get_device_count() { return 1; }
const char *rtlsdr_get_device_name() { return "Generic RTL2832U OEM"; }
int rtlsdr_get_device_usb_strings(uint32_t, char *maker, char *product, char *serial) {
  return strcpy(maker, "Maker"), strcpy(product, "Dongle"), strcpy(serial, "1"), 0;
}
int rtlsdr_open(void **device, uint32_t) { return give(device); }
int rtlsdr_get_tuner_type() { return getenv("STAND_IN_V4") ? 6 : 5; }
int rtlsdr_get_tuner_gains(void *, int *tenths) { return tenths ? tenths[0] = 0, tenths[1] = 496, 2 : 2; }
int rtlsdr_set_sample_rate(void *, uint32_t hz) { return note("rate", rateHz = hz); }
uint32_t rtlsdr_get_sample_rate() { return rateHz; }
int rtlsdr_set_center_freq(void *, uint32_t hz) {
  const bool reaches = direct ? hz <= 28800000 : hz >= 24000000 || getenv("STAND_IN_V4");
  return reaches ? note("frequency", centerHz = hz) : -1;
}
uint32_t rtlsdr_get_center_freq() { return centerHz; }
int rtlsdr_set_direct_sampling(void *, int input) {
  // The tuner is set up afresh, and forgets its gain.
  return note("gain", 0), note("direct", direct = input);
}
// Each sample's value is the frequency, in megahertz, at the moment that it was taken.
int rtlsdr_read_async(void *, void (*deliver)(unsigned char *, uint32_t, void *), void *owner, uint32_t, uint32_t bytes) {
  const uint32_t piece = 4096;
  std::vector<unsigned char> block(bytes);
  for (cancelled = false; !cancelled; deliver(block.data(), bytes, owner)) {
    for (uint32_t at = 0; at < bytes; at += piece) {
      memset(&block[at], centerHz / 1000000, piece);
      std::this_thread::sleep_for(std::chrono::microseconds(500000ull * piece / rateHz));
    }
  }
  return 0;
}
int rtlsdr_cancel_async() { return cancelled = true, 0; }
NOTES(rtlsdr_set_tuner_gain, int, "gain") NOTES(rtlsdr_set_tuner_gain_mode, int, "manual")
SUCCEEDS(rtlsdr_close) SUCCEEDS(rtlsdr_get_freq_correction) SUCCEEDS(rtlsdr_set_freq_correction)
SUCCEEDS(rtlsdr_get_index_by_serial) SUCCEEDS(rtlsdr_get_tuner_gain) SUCCEEDS(rtlsdr_reset_buffer)
SUCCEEDS(rtlsdr_set_agc_mode) SUCCEEDS(rtlsdr_set_bias_tee) SUCCEEDS(rtlsdr_set_offset_tuning)
SUCCEEDS(rtlsdr_set_testmode) SUCCEEDS(rtlsdr_set_tuner_bandwidth) SUCCEEDS(rtlsdr_set_tuner_if_gain)
}
