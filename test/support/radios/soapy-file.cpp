// A SoapySDR module that plays a cu8 file: driver=file,path=FILE. It writes what it is asked to FILE.log, has one
// overflow to report if FILE.overflow exists, and is "unplugged" while FILE is not there. With like=sdrplay or
// like=airspyhf it has the habits of that module, which Debian lacks, as its source shows them.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <unistd.h>

class FileRadio : public SoapySDR::Device {
 protected:
  std::string path, format;
  std::ifstream samples;
  std::ofstream log;
  double rate = 1e6, frequency = 100e6;
  bool paced;

 public:
  explicit FileRadio(const SoapySDR::Kwargs &args)
      : path(args.at("path")), samples(path, std::ios::binary), log(path + ".log", std::ios::app),
        paced(args.count("paced")) {
    log.precision(12);
    printf("a driver's chatter\n");
    fflush(stdout);
  }
  std::string getDriverKey() const override { return "file"; }
  std::string getHardwareKey() const override { return "player"; }
  size_t getNumChannels(int) const override { return 1; }

  std::vector<double> listSampleRates(int, size_t) const override { return {250e3, 1e6}; }
  void setSampleRate(int, size_t, double hz) override {
    if (hz != 250e3 && hz != 1e6) throw std::runtime_error("unsupported rate");
    rate = hz;
  }
  double getSampleRate(int, size_t) const override { return rate; }

  SoapySDR::RangeList getFrequencyRange(int, size_t) const override { return {{1e3, 55e6}, {60e6, 260e6}}; }
  void setFrequency(int, size_t, double hz, const SoapySDR::Kwargs &) override {
    log << "frequency " << (frequency = hz) << std::endl;
  }
  double getFrequency(int, size_t) const override { return frequency; }

  std::vector<std::string> listAntennas(int, size_t) const override { return {"A", "Hi-Z"}; }
  std::string getAntenna(int, size_t) const override { return "A"; }
  void setAntenna(int, size_t, const std::string &name) override { log << "antenna " << name << std::endl; }

  std::vector<std::string> listGains(int, size_t) const override { return {"LNA", "IF"}; }
  SoapySDR::Range getGainRange(int, size_t, const std::string &name) const override {
    return {0, name == "LNA" ? 14.0 : 40.0};
  }
  bool hasGainMode(int, size_t) const override { return true; }
  void setGainMode(int, size_t, bool automatic) override { log << "agc " << automatic << std::endl; }
  void setGain(int, size_t, double db) override { log << "gain " << db << std::endl; }
  void setGain(int, size_t, const std::string &name, double db) override { log << name << " " << db << std::endl; }

  SoapySDR::ArgInfoList getSettingInfo() const override {
    SoapySDR::ArgInfo bias, notch;
    bias.key = "biastee", bias.name = "Bias tee", bias.value = "false", bias.type = SoapySDR::ArgInfo::BOOL;
    notch.key = "notch", notch.value = "off", notch.type = SoapySDR::ArgInfo::STRING;
    // The C API counts the options by their names.
    notch.options = notch.optionNames = {"off", "mw"};
    return {bias, notch};
  }
  void writeSetting(const std::string &key, const std::string &value) override {
    if (key == "notch" && value == "mw") abort();
    log << key << " " << value << std::endl;
  }

  std::string getNativeStreamFormat(int, size_t, double &fullScale) const override {
    fullScale = paced ? 2048 : 32768;
    return "CS16";
  }
  SoapySDR::Stream *setupStream(int, const std::string &wanted, const std::vector<size_t> &,
                                const SoapySDR::Kwargs &) override {
    log << "format " << (format = wanted) << std::endl;
    return reinterpret_cast<SoapySDR::Stream *>(this);
  }
  int activateStream(SoapySDR::Stream *, int, long long, size_t) override { return 0; }
  void closeStream(SoapySDR::Stream *) override { log << "closed" << std::endl; }
  int readStream(SoapySDR::Stream *, void *const *buffers, size_t most, int &, long long &, long timeoutUs) override {
    if (access(path.c_str(), F_OK)) return SOAPY_SDR_STREAM_ERROR;
    if (unlink((path + ".overflow").c_str()) == 0) return usleep(400000), SOAPY_SDR_OVERFLOW;
    std::vector<unsigned char> bytes(2 * std::min<size_t>(most, 10000));
    const size_t count = samples.read(reinterpret_cast<char *>(bytes.data()), bytes.size()).gcount();
    if (count == 0) return usleep(timeoutUs), SOAPY_SDR_TIMEOUT;
    if (paced) usleep(1e6 * count / 2 / rate);
    for (size_t n = 0; n < count; n++) {
      if (format == "CS16") static_cast<short *>(buffers[0])[n] = (bytes[n] - 127.5) * 256;
      else static_cast<float *>(buffers[0])[n] = (bytes[n] - 127.5) / 128;
    }
    return count / 2;
  }
};

struct Sdrplay : FileRadio {
  using FileRadio::FileRadio;
  bool agc = true;
  std::string getDriverKey() const override { return "SDRplay"; }
  std::vector<std::string> listGains(int, size_t) const override { return {"IFGR", "RFGR"}; }
  SoapySDR::Range getGainRange(int, size_t, const std::string &name) const override {
    return name == "IFGR" ? SoapySDR::Range(20, 59) : SoapySDR::Range(0, 9);
  }
  void setGainMode(int, size_t, bool automatic) override { log << "agc " << (agc = automatic) << std::endl; }
  void setGain(int direction, size_t channel, double db) override { Device::setGain(direction, channel, db); }
  void setGain(int, size_t, const std::string &name, double value) override {
    if (name == "RFGR" || !agc) log << name << " " << value << std::endl;
  }
  double getBandwidth(int, size_t) const override { return rate < 300e3 ? 200e3 : 600e3; }
  SoapySDR::ArgInfoList getSettingInfo() const override {
    SoapySDR::ArgInfo bias;
    bias.key = "biasT_ctrl", bias.value = "true", bias.type = SoapySDR::ArgInfo::BOOL;
    return {bias};
  }
  std::string readSetting(const std::string &) const override { return "false"; }
};

struct AirspyHf : FileRadio {
  using FileRadio::FileRadio;
  std::string getDriverKey() const override { return "AirspyHF"; }
  void setSampleRate(int, size_t, double hz) override { rate = hz; }
  SoapySDR::RangeList getFrequencyRange(int, size_t) const override { return {{9e3, 31e6}, {60e6, 260e6}}; }
};

static SoapySDR::Device *make(const SoapySDR::Kwargs &args) {
  if (!args.count("like")) return new FileRadio(args);
  if (args.at("like") == "sdrplay") return new Sdrplay(args);
  return new AirspyHf(args);
}

static SoapySDR::KwargsList find(const SoapySDR::Kwargs &args) {
  const char *usual = getenv("SOAPY_FILE");
  const std::string path = args.count("path") ? args.at("path") : usual ? usual : "";
  if (access(path.c_str(), F_OK)) return {};
  return {{{"path", path}, {"label", "File player"}, {"serial", "42"}}};
}

static SoapySDR::Registry entry("file", &find, &make, SOAPY_SDR_ABI_VERSION);
