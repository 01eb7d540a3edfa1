// Runs one group of the C test, in a directory of its own.

#include <ftw.h>
#include <unistd.h>

#include "tests/c/support.h"

static const struct {
  const char* name;
  void (*run)(void);
} kGroups[] = {{"callbacks", test_callbacks},
               {"database", test_database},
               {"misuse", test_misuse},
               {"out_of_memory", test_out_of_memory},
               {"records", test_records}};

static char scratch[] = "updraft-c-test-XXXXXX";

static int remove_entry(const char* path, const struct stat* status, int kind, struct FTW* walk) {
  (void)status;
  (void)kind;
  (void)walk;
  return remove(path);
}

static void remove_scratch(void) {
  if (chdir("..") == 0) nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

int main(int argc, char** argv) {
  for (size_t i = 0; argc == 2 && i < sizeof kGroups / sizeof kGroups[0]; ++i) {
    if (strcmp(argv[1], kGroups[i].name) != 0) continue;
    CHECK(mkdtemp(scratch) != NULL && chdir(scratch) == 0);
    atexit(remove_scratch);
    kGroups[i].run();
    return 0;
  }
  fputs("usage: updraft-c-test GROUP\n", stderr);
  return 2;
}
