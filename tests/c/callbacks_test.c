// Merge operators, compaction filters and the log, built in and by callback.

#include <time.h>

#include "tests/c/support.h"

// The tests read these only when the database is idle or closed.
typedef struct Calls {
  int calls;
  int releases;
} Calls;

static void count_release(void* context) { ++((Calls*)context)->releases; }

static updraft_slice longest_of(updraft_slice longest, const updraft_slice* others, size_t count) {
  for (size_t i = 0; i < count; ++i) {
    if (others[i].size > longest.size) longest = others[i];
  }
  return longest;
}

// Keeps the longest string. A missing value counts as "none".
static int apply_longest(void* context, const char* key, size_t key_size, const char* value,
                         size_t value_size, const updraft_slice* operands, size_t count,
                         updraft_result* result) {
  (void)context;
  if (key_size == 3 && memcmp(key, "bad", 3) == 0) {
    updraft_result_set(result, BYTES("a bad key"));
    return UPDRAFT_DATA_LOSS;
  }
  const updraft_slice none = {BYTES("none")};
  const updraft_slice old = {value, value_size};
  const updraft_slice longest = longest_of(value == NULL ? none : old, operands, count);
  updraft_result_set(result, longest.data, longest.size);
  return UPDRAFT_OK;
}

static bool combine_longest(void* context, const char* key, size_t key_size,
                            const updraft_slice* operands, size_t count, updraft_result* result) {
  (void)key;
  (void)key_size;
  ++((Calls*)context)->calls;
  const updraft_slice longest = longest_of(operands[0], operands, count);
  updraft_result_set(result, longest.data, longest.size);
  return true;
}

static int refuse_marks(void* context, const char* operand, size_t operand_size,
                        updraft_result* result) {
  (void)context;
  if (memchr(operand, '?', operand_size) != NULL) return -1;
  if (memchr(operand, '!', operand_size) == NULL) return UPDRAFT_OK;
  updraft_result_set(result, BYTES("too loud"));
  return UPDRAFT_INVALID_ARGUMENT;
}

static void a_failed_merge_fails_only_its_key(updraft_db* db) {
  CHECK_OK(updraft_merge(db, NULL, BYTES("bad"), BYTES("x"), 0));
  const updraft_slice keys[] = {{BYTES("bad")}, {BYTES("empty")}};
  char* values[2];
  size_t sizes[2];
  updraft_error* errors[2];
  CHECK_OK(updraft_multi_get(db, NULL, NULL, keys, 2, values, sizes, errors));
  CHECK(values[0] == NULL && strcmp(values[1], "x") == 0);
  CHECK(strstr(updraft_error_message(errors[0]), "a bad key") != NULL);
  CHECK_OK(errors[1]);
  updraft_error_free(errors[0]);
  updraft_free(values[1]);

  updraft_iterator* it = NULL;
  CHECK_OK(updraft_iterator_new(db, NULL, NULL, &it));
  updraft_iterator_seek(it, BYTES("bad"));
  CHECK(!updraft_iterator_valid(it));
  CHECK_ERROR(updraft_iterator_status(it), UPDRAFT_DATA_LOSS, "a bad key");
  updraft_iterator_free(it);
}

static void merge_by_callback(bool with_optional_functions) {
  Calls combines = {0, 0};
  updraft_family_options* options = updraft_family_options_new();
  updraft_family_options_set_merge(
      options, "longest", apply_longest, with_optional_functions ? combine_longest : NULL,
      with_optional_functions ? refuse_marks : NULL, &combines, count_release);
  updraft_db* db = open_small(with_optional_functions ? "full" : "bare", options);

  CHECK_OK(updraft_put(db, NULL, BYTES("empty"), NULL, 0, 0));
  CHECK_OK(updraft_merge(db, NULL, BYTES("empty"), BYTES("x"), 0));
  CHECK_OK(updraft_merge(db, NULL, BYTES("missing"), BYTES("x"), 0));
  CHECK(has_records(db, NULL, NULL, "empty=x missing=none "));

  // With the value in a table, the flush can only combine the operands.
  CHECK_OK(updraft_flush(db));
  CHECK_OK(updraft_merge(db, NULL, BYTES("missing"), BYTES("lengthy"), 0));
  CHECK_OK(updraft_merge(db, NULL, BYTES("missing"), BYTES("short"), 0));
  CHECK_OK(updraft_flush(db));
  CHECK_OK(updraft_wait_for_idle(db));
  CHECK(has_value(db, NULL, "missing", "lengthy"));
  CHECK((combines.calls > 0) == with_optional_functions);

  if (with_optional_functions) {
    CHECK_ERROR(updraft_merge(db, NULL, BYTES("k"), BYTES("!"), 0), UPDRAFT_INVALID_ARGUMENT,
                "too loud");
    CHECK_ERROR(updraft_merge(db, NULL, BYTES("k"), BYTES("?"), 0), UPDRAFT_UNKNOWN, "no reason");
  }
  a_failed_merge_fails_only_its_key(db);
  CHECK(combines.releases == 0);
  updraft_db_free(db);
  CHECK(combines.releases == 1);
}

static void counters_add_up(void) {
  updraft_family_options* options = updraft_family_options_new();
  updraft_family_options_set_merge_add_uint64(options);
  updraft_db* db = open_small("counters", options);
  CHECK_OK(updraft_merge(db, NULL, BYTES("n"), BYTES("00000000"), 0));
  CHECK_OK(updraft_merge(db, NULL, BYTES("n"), BYTES("\1\2\3\4\5\6\7\0"), 0));
  CHECK(has_value(db, NULL, "n", "12345670"));
  updraft_db_free(db);
}

// The key's one digit is the decision. It replaces a value with all but its first byte.
static int filter_by_key(void* context, const char* key, size_t key_size, const char* value,
                         size_t value_size, uint64_t age_millis, updraft_result* result) {
  (void)context;
  CHECK(key_size == 1 && age_millis < UINT64_C(300000));
  if (value[0] == '-') updraft_result_set(result, value + 1, value_size - 1);
  if (value[0] == '!') updraft_result_set(result, NULL, 1);
  return key[0] == '2' && value[0] == 'v' ? UPDRAFT_FILTER_KEEP : key[0] - '0';
}

static void filter_by_callback(void) {
  Calls calls = {0, 0};
  updraft_family_options* options = updraft_family_options_new();
  updraft_family_options_set_filter(options, filter_by_key, &calls, count_release);
  updraft_db* db = open_small("filter", options);
  for (const char* key = "0129"; *key != '\0'; ++key) {
    CHECK_OK(updraft_put(db, NULL, key, 1, BYTES("-v"), 0));
  }
  CHECK_OK(updraft_compact_all(db));
  CHECK(has_records(db, NULL, NULL, "0=-v 2=v 9=-v "));

  // A replacement that could not be set keeps the record.
  CHECK_OK(updraft_put(db, NULL, BYTES("2"), BYTES("!"), 0));
  CHECK_OK(updraft_compact_all(db));
  CHECK(has_value(db, NULL, "2", "!"));
  updraft_db_free(db);
  CHECK(calls.releases == 1);
}

static updraft_db* open_expiring(const char* name, uint64_t age_millis) {
  updraft_family_options* options = updraft_family_options_new();
  updraft_family_options_set_expiry(options, age_millis);
  updraft_db* db = open_small(name, options);
  CHECK_OK(updraft_put(db, NULL, BYTES("k"), BYTES("v"), 0));
  return db;
}

static void only_old_records_expire(void) {
  updraft_db* brief = open_expiring("brief", 50);
  updraft_db* lasting = open_expiring("lasting", UINT64_MAX);
  const struct timespec over_the_error_of_ages = {1, 400000000};
  nanosleep(&over_the_error_of_ages, NULL);
  CHECK_OK(updraft_compact_all(brief));
  CHECK_OK(updraft_compact_all(lasting));
  CHECK(has_value(brief, NULL, "k", NULL));
  CHECK(has_value(lasting, NULL, "k", "v"));
  updraft_db_free(brief);
  updraft_db_free(lasting);
}

static void count_debug_lines(void* context, int level, const char* message) {
  CHECK(strlen(message) > 0);
  if (level == UPDRAFT_LOG_DEBUG) ++((Calls*)context)->calls;
}

static void the_log_tells_of_a_flush(void) {
  Calls replaced = {0, 0};
  Calls lines = {0, 0};
  updraft_options* options = small_options("log");
  updraft_options_set_log(options, count_debug_lines, &replaced, count_release);
  updraft_options_set_log(options, count_debug_lines, &lines, count_release);
  CHECK(replaced.releases == 1);
  updraft_db* db = open_with(options);
  CHECK_OK(updraft_put(db, NULL, BYTES("k"), BYTES("v"), 0));
  CHECK_OK(updraft_flush(db));
  updraft_db_free(db);
  CHECK(replaced.calls == 0 && lines.calls > 0 && lines.releases == 1);
}

static void a_failed_setter_releases_its_context(void) {
  Calls calls = {0, 0};
  updraft_family_options* options = updraft_family_options_new();
  updraft_family_options_set_merge(options, "name", NULL, NULL, NULL, &calls, count_release);
  updraft_family_options_set_filter(options, filter_by_key, &calls, count_release);
  updraft_options_set_log(NULL, count_debug_lines, &calls, count_release);
  CHECK(calls.releases == 3);
  updraft_family_options_free(options);
  CHECK(calls.releases == 3);
}

void test_callbacks(void) {
  merge_by_callback(true);
  merge_by_callback(false);
  counters_add_up();
  filter_by_callback();
  only_old_records_expire();
  the_log_tells_of_a_flush();
  a_failed_setter_releases_its_context();
}
