/* Unformatted output to the standard streams. Nothing is buffered. */
#include <c2pml/file.h>
#include <c2pml/size.h>
#include "descriptors.h"
#include "output.h"

static FILE input = {0}, output = {STANDARD_OUTPUT}, errors = {STANDARD_ERROR};
FILE *stdin = &input, *stdout = &output, *stderr = &errors;

int fileno(FILE *file) { return file->__descriptor; }

int putchar(int c) {
  print_char(STANDARD_OUTPUT, c);
  return (unsigned char)c;
}

int fputc(int c, FILE *file) {
  print_char(file->__descriptor, c);
  return (unsigned char)c;
}

int putc(int c, FILE *file) { return fputc(c, file); }

int fputs(const char *text, FILE *file) {
  __c2pml_print_string(file->__descriptor, text, 0, -1);
  return 1;
}

int puts(const char *text) {
  int count = __c2pml_print_string(STANDARD_OUTPUT, text, 0, -1);
  putchar('\n');
  return count + 1;
}

static long print_bytes(int descriptor, const void *bytes, size_t size) {
  GIVE_UP_UNLESS(descriptor == STANDARD_OUTPUT || descriptor == STANDARD_ERROR,
                 "the program writes to a file, and only standard output and standard error are modelled");
  for (int i = 0; i < size; i++) print_char(descriptor, ((const char *)bytes)[i]);
  return size;
}

long write(int descriptor, const void *bytes, size_t size) {
  CANCELLATION_POINT();
  if ((HAS_PIPES || HAS_EVENTFDS) && descriptor != STANDARD_OUTPUT && descriptor != STANDARD_ERROR)
    return __c2pml_write_to_channel(descriptor, bytes, size);
  return print_bytes(descriptor, bytes, size);
}

size_t fwrite(const void *items, size_t size, size_t count, FILE *file) {
  print_bytes(file->__descriptor, items, size * count);
  return size ? count : 0;
}

int fflush(FILE *file) { return 0; }
void setbuf(FILE *file, char *buffer) {}
void setlinebuf(FILE *file) {}
int setvbuf(FILE *file, char *buffer, int mode, size_t size) { return 0; }
