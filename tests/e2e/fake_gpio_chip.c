// Preloaded under the real libgpiod 1.6, this answers the ioctls of a GPIO chip with 32 lines.
//
// The chip is the link $FAKE_GPIO/gpiochip0 to /dev/null, and is lost when that link is removed.
// The file $FAKE_GPIO/N says what is wired to line N:
//
//   a letter for each sample   g: ground, s: supply, o: nothing, so that the bias decides
//   "busy" or "output"         the line belongs to something else
//   "noise"                    it changes at each sample
//
// Each sample uses up a letter, except the last. Requests are logged in $FAKE_GPIO/claims.

#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static const char kSysfs[] = "/sys/bus/gpio/devices/null/dev";

// By descriptor.
static struct {
  unsigned line, flags, samples;
} handles[4096];

static int OpenOwn(const char* name, int flags) {
  char path[4096];
  snprintf(path, sizeof(path), "%s/%s", getenv("FAKE_GPIO"), name);
  return (int)syscall(SYS_openat, AT_FDCWD, path, flags, 0600);
}

int access(const char* path, int mode) {
  return strcmp(path, kSysfs) == 0 ? 0 : (int)syscall(SYS_faccessat, AT_FDCWD, path, mode);
}

int open(const char* path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const int mode = va_arg(rest, int);
  va_end(rest);
  if (strcmp(path, kSysfs) == 0) return OpenOwn("dev", O_RDONLY);
  return (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

// Reads what is wired to the line into `text`. If `sample`, uses up a letter.
static void ReadWire(unsigned line, int sample, char text[256]) {
  snprintf(text, 256, "%u", line);
  const int file = OpenOwn(text, O_RDWR);
  const ssize_t size = file < 0 ? 0 : read(file, text, 255);
  text[size] = '\0';
  if (sample && size > 1 && strchr("gso", text[0]) != NULL) {
    if (pwrite(file, text + 1, size - 1, 0) < 0 || ftruncate(file, size - 1) < 0) abort();
  }
  close(file);
}

static int Describe(struct gpioline_info* info) {
  char wire[256];
  ReadWire(info->line_offset, 0, wire);
  info->flags = strcmp(wire, "output") == 0 ? GPIOLINE_FLAG_IS_OUT : 0;
  if (strcmp(wire, "busy") == 0) {
    info->flags = GPIOLINE_FLAG_KERNEL;
    strcpy(info->consumer, "spi0 CS0");
  }
  return 0;
}

static int Claim(struct gpiohandle_request* request) {
  const int log = OpenOwn("claims", O_WRONLY | O_CREAT | O_APPEND);
  for (unsigned i = 0; i < request->lines; ++i) {
    dprintf(log, "%u %s\n", request->lineoffsets[i],
            (request->flags & 3) == GPIOHANDLE_REQUEST_INPUT ? "input" : "other");
  }
  close(log);
  request->fd = OpenOwn("gpiochip0", O_RDONLY);
  handles[request->fd].line = request->lineoffsets[0];
  handles[request->fd].flags = request->flags;
  return 0;
}

static int Sample(int fd, struct gpiohandle_data* data) {
  const int chip = OpenOwn("gpiochip0", O_RDONLY);
  if (chip < 0) {
    errno = ENODEV;
    return -1;
  }
  close(chip);
  char wire[256];
  ReadWire(handles[fd].line, 1, wire);
  const int pulled_up = (handles[fd].flags & GPIOHANDLE_REQUEST_BIAS_PULL_UP) != 0;
  data->values[0] = wire[0] == 's' || (wire[0] != 'g' && pulled_up);
  if (wire[0] == 'n') data->values[0] = ++handles[fd].samples % 2;
  return 0;
}

int ioctl(int fd, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  switch (request) {
    case GPIO_GET_CHIPINFO_IOCTL:
      *(struct gpiochip_info*)argument = (struct gpiochip_info){"gpiochip0", "fake", 32};
      return 0;
    case GPIO_GET_LINEINFO_IOCTL:
      return Describe(argument);
    case GPIO_GET_LINEHANDLE_IOCTL:
      return Claim(argument);
    case GPIOHANDLE_GET_LINE_VALUES_IOCTL:
      return Sample(fd, argument);
    default:
      return (int)syscall(SYS_ioctl, fd, request, argument);
  }
}
