// Preloaded into a server, this makes calls on its LMDB files and logs fail for as long as the file that FAILING_DISK
// names says so, in one line: "<pages|header|flush|doubt> <errno> <part of a path>".
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

// LMDB writes less than this only when it updates a file's header.
#define SMALLEST_PAGE 512
// No write batch that a test makes is of just this size.
#define LOG_HEADER 48

// `logCall` is what the call counts as if the file is a log's.
static int fails(const char *call, const char *logCall, int descriptor) {
  char link[64], path[4096] = {0}, failing[16], part[256];
  int code;
  snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  if (readlink(link, path, sizeof path - 1) < 0) return 0;
  if (strstr(path, ".wal")) call = logCall;
  else if (!strstr(path, ".mdb")) return 0;
  FILE *orders = fopen(getenv("FAILING_DISK"), "r");
  if (!orders) return 0;
  int count = fscanf(orders, "%15s %d %255s", failing, &code, part);
  fclose(orders);
  if (count != 3 || strcmp(failing, call) != 0 || !strstr(path, part)) return 0;
  errno = code;
  return 1;
}

ssize_t pwrite(int descriptor, const void *bytes, size_t size, off_t at) {
  const char *logCall = size == LOG_HEADER ? "header" : "pages";
  static const char blank[LOG_HEADER];
  if (size == LOG_HEADER && memcmp(bytes, blank, size) == 0 && fails("", "doubt", descriptor)) return -1;
  if (fails(size < SMALLEST_PAGE ? "header" : "pages", logCall, descriptor)) return -1;
  return syscall(SYS_pwrite64, descriptor, bytes, size, at);
}

ssize_t pwrite64(int descriptor, const void *bytes, size_t size, off64_t at) {
  return pwrite(descriptor, bytes, size, at);
}

ssize_t writev(int descriptor, const struct iovec *parts, int count) {
  return fails("pages", "pages", descriptor) ? -1 : syscall(SYS_writev, descriptor, parts, count);
}

int fdatasync(int descriptor) {
  return (fails("flush", "flush", descriptor) || fails("doubt", "doubt", descriptor)) ? -1 : syscall(SYS_fdatasync, descriptor);
}
