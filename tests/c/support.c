#include "tests/c/support.h"

void check_that(bool condition, const char* text, const char* file, int line) {
  if (condition) return;
  fprintf(stderr, "%s:%d: FAILED: %s\n", file, line, text);
  exit(1);
}

void check_error(updraft_error* error, int code, const char* text, const char* file, int line) {
  const char* message = updraft_error_message(error);
  if (updraft_error_code(error) != code || strstr(message, text) == NULL) {
    fprintf(stderr, "%s:%d: FAILED: expected %d \"%s\", but got %d \"%s\"\n", file, line, code,
            text, updraft_error_code(error), message);
    exit(1);
  }
  updraft_error_free(error);
}

updraft_options* small_options(const char* name) {
  updraft_options* options = updraft_options_new();
  char path[64];
  snprintf(path, sizeof path, "%s-fast", name);
  updraft_options_set_fast_dir(options, path);
  snprintf(path, sizeof path, "%s-slow", name);
  updraft_options_set_slow_dir(options, path);
  updraft_options_set_fast_bytes(options, 4 << 20);
  updraft_options_set_memory_bytes(options, 2 << 20);
  return options;
}

updraft_db* open_with(updraft_options* options) {
  updraft_db* db = NULL;
  CHECK_OK(updraft_open(options, &db));
  updraft_options_free(options);
  return db;
}

updraft_db* open_small(const char* name, updraft_family_options* family_options) {
  updraft_options* options = small_options(name);
  updraft_options_set_family(options, "default", family_options);
  updraft_family_options_free(family_options);
  return open_with(options);
}

bool has_value(updraft_db* db, const updraft_family* family, const char* key,
               const char* expected) {
  char* value = NULL;
  size_t size = 0;
  CHECK_OK(updraft_get(db, family, NULL, key, strlen(key), &value, &size));
  if (value == NULL) return expected == NULL;
  const bool equal = expected != NULL && size == strlen(expected) && strcmp(value, expected) == 0;
  updraft_free(value);
  return equal;
}

bool has_records(updraft_db* db, const updraft_family* family, const updraft_read_options* options,
                 const char* expected) {
  char text[256] = "";
  updraft_iterator* it = NULL;
  CHECK_OK(updraft_iterator_new(db, family, options, &it));
  for (updraft_iterator_seek_to_first(it); updraft_iterator_valid(it); updraft_iterator_next(it)) {
    size_t key_size = 0;
    size_t value_size = 0;
    const char* key = updraft_iterator_key(it, &key_size);
    const char* value = updraft_iterator_value(it, &value_size);
    const size_t used = strlen(text);
    snprintf(text + used, sizeof text - used, "%.*s=%.*s ", (int)key_size, key, (int)value_size,
             value);
  }
  CHECK_OK(updraft_iterator_status(it));
  updraft_iterator_free(it);
  if (strcmp(text, expected) == 0) return true;
  fprintf(stderr, "The records are: %s\n", text);
  return false;
}

double statistic(updraft_db* db, const char* name) {
  char label[64];
  snprintf(label, sizeof label, "\"%s\":", name);
  char* json = NULL;
  CHECK_OK(updraft_stats(db, UPDRAFT_STATS_JSON, &json));
  const char* found = strstr(json, label);
  CHECK(found != NULL);
  const double number = strtod(found + strlen(label), NULL);
  updraft_free(json);
  return number;
}
