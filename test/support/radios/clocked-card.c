// An ALSA device that runs by the clock, as a card does: it overruns if it is not read in time, and what it plays
// reaches the file `output` only once its time has come.
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <math.h>
#include <sys/timerfd.h>

#define RATE_HZ 48000
#define MAX_FRAMES (1 << 16)

typedef struct {
  snd_pcm_ioplug_t io;
  int output;
  // Frames: the clock at the start, and since then those moved by the program and by the card.
  long long start, moved, done;
  short ring[MAX_FRAMES][CHANNELS];
} Card;

static long long now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (long long)time.tv_sec * RATE_HZ + (long long)time.tv_nsec * RATE_HZ / 1000000000;
}

static int prepare(snd_pcm_ioplug_t *io) {
  Card *card = io->private_data;
  return card->moved = card->done = 0;
}

static int start(snd_pcm_ioplug_t *io) {
  ((Card *)io->private_data)->start = now();
  return 0;
}

static int stop(snd_pcm_ioplug_t *io) { return 0; }

static snd_pcm_sframes_t pointer(snd_pcm_ioplug_t *io) {
  Card *card = io->private_data;
  long long due = io->state == SND_PCM_STATE_RUNNING ? now() - card->start : card->done;
  if (io->stream == SND_PCM_STREAM_CAPTURE) {
    card->done = due;
    return due - card->moved >= (long long)io->buffer_size ? -EPIPE : due % io->buffer_size;
  }
  for (; card->done < due && card->done < card->moved; card->done++)
    write(card->output, card->ring[card->done % MAX_FRAMES], sizeof card->ring[0]);
  return due > card->moved ? -EPIPE : due % io->buffer_size;
}

static snd_pcm_sframes_t transfer(snd_pcm_ioplug_t *io, const snd_pcm_channel_area_t *areas, snd_pcm_uframes_t offset,
                                  snd_pcm_uframes_t count) {
  Card *card = io->private_data;
  short *sample = (short *)areas->addr + CHANNELS * offset;
  for (snd_pcm_uframes_t n = 0; n < count; n++, card->moved++)
    for (int channel = 0; channel < CHANNELS; channel++, sample++)
      if (io->stream == SND_PCM_STREAM_PLAYBACK) card->ring[card->moved % MAX_FRAMES][channel] = *sample;
      else *sample = 10000 * sin(2 * M_PI * ((card->start + card->moved) % 48) / 48);
  return count;
}

static int revents(snd_pcm_ioplug_t *io, struct pollfd *fds, unsigned count, unsigned short *events) {
  uint64_t ticks;
  read(io->poll_fd, &ticks, sizeof ticks);
  snd_pcm_sframes_t ready = snd_pcm_avail_update(io->pcm);
  unsigned short direction = io->stream == SND_PCM_STREAM_CAPTURE ? POLLIN : POLLOUT;
  *events = ready < 0 ? POLLERR : ready >= (snd_pcm_sframes_t)io->period_size ? direction : 0;
  return 0;
}

static const snd_pcm_ioplug_callback_t CALLBACKS = {
    .prepare = prepare, .start = start, .stop = stop, .pointer = pointer, .transfer = transfer, .poll_revents = revents};

SND_PCM_PLUGIN_DEFINE_FUNC(clocked) {
  Card *card = calloc(1, sizeof(Card));
  snd_pcm_ioplug_t *io = &card->io;
  *io = (snd_pcm_ioplug_t){.version = SND_PCM_IOPLUG_VERSION, .name = "clocked", .callback = &CALLBACKS,
                           .private_data = card, .poll_events = POLLIN,
                           .poll_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK)};
  timerfd_settime(io->poll_fd, 0, &(struct itimerspec){{0, 5000000}, {0, 5000000}}, NULL);
  snd_config_t *output;
  const char *path;
  snd_config_search(conf, "output", &output);
  snd_config_get_string(output, &path);
  card->output = open(path, O_WRONLY | O_CREAT | O_APPEND, 0600);

  int error = snd_pcm_ioplug_create(io, name, stream, mode);
  if (error < 0) return error;
  snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_ACCESS, 1, (unsigned[]){SND_PCM_ACCESS_RW_INTERLEAVED});
  snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_FORMAT, 1, (unsigned[]){SND_PCM_FORMAT_S16_LE});
  snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_CHANNELS, CHANNELS, CHANNELS);
  snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_RATE, RATE_HZ, RATE_HZ);
  snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 256, sizeof card->ring / 2);
  snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIODS, 2, 1024);
  snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_BUFFER_BYTES, 512, sizeof card->ring);
  *pcmp = io->pcm;
  return 0;
}

SND_PCM_PLUGIN_SYMBOL(clocked);
