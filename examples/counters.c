// Counts words in a two-tier database, from C. Each run adds its arguments to the counts.

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <updraft/c.h>

static updraft_error* open_counters(const char* fast_dir, const char* slow_dir, updraft_db** db) {
  updraft_family_options* counters = updraft_family_options_new();
  updraft_family_options_set_merge_add_uint64(counters);

  // Setters have no result to check: updraft_open reports their failures.
  updraft_options* options = updraft_options_new();
  updraft_options_set_fast_dir(options, fast_dir);
  updraft_options_set_slow_dir(options, slow_dir);
  updraft_options_set_fast_bytes(options, UINT64_C(1) << 30);
  updraft_options_set_family(options, "default", counters);
  updraft_error* error = updraft_open(options, db);

  updraft_options_free(options);
  updraft_family_options_free(counters);
  return error;
}

static updraft_error* count_words(updraft_db* db, char** words, int count) {
  const char one[8] = {1};  // Little-endian.
  updraft_batch* batch = updraft_batch_new();
  for (int i = 0; i < count; ++i) {
    updraft_batch_merge(batch, NULL, words[i], strlen(words[i]), one, sizeof one);
  }
  updraft_error* error = updraft_write(db, batch, UPDRAFT_WRITE_SYNC);
  updraft_batch_free(batch);
  return error;
}

static uint64_t decode_count(const char* bytes, size_t size) {
  uint64_t count = 0;
  for (size_t i = size; i > 0; --i) {
    count = count << 8 | (unsigned char)bytes[i - 1];
  }
  return count;
}

static updraft_error* print_counts(updraft_db* db) {
  updraft_iterator* it = NULL;
  updraft_error* error = updraft_iterator_new(db, NULL, NULL, &it);
  if (error != NULL) return error;
  for (updraft_iterator_seek_to_first(it); updraft_iterator_valid(it); updraft_iterator_next(it)) {
    size_t word_size = 0;
    size_t count_size = 0;
    const char* word = updraft_iterator_key(it, &word_size);
    const char* count = updraft_iterator_value(it, &count_size);
    printf("%.*s %" PRIu64 "\n", (int)word_size, word, decode_count(count, count_size));
  }
  error = updraft_iterator_status(it);
  updraft_iterator_free(it);
  return error;
}

int main(int argc, char** argv) {
  if (argc < 3) {
    fputs("usage: updraft-example-c FAST_DIR SLOW_DIR [WORD...]\n", stderr);
    return 2;
  }
  updraft_db* db = NULL;
  updraft_error* error = open_counters(argv[1], argv[2], &db);
  if (error == NULL) error = count_words(db, argv + 3, argc - 3);
  if (error == NULL) error = print_counts(db);
  if (error == NULL) error = updraft_close(db);
  updraft_db_free(db);
  if (error == NULL) return 0;

  fprintf(stderr, "%s\n", updraft_error_message(error));
  updraft_error_free(error);
  return 1;
}
