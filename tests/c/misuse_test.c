// Bad arguments get an error, and C++ exceptions stay inside.

#include "tests/c/support.h"

#define CHECK_REFUSED(call, text) CHECK_ERROR(call, UPDRAFT_INVALID_ARGUMENT, text)

static void null_is_refused(updraft_db* db) {
  char letter = 0;
  char* value = &letter;
  size_t size = 1;
  bool found = true;
  updraft_error* error = NULL;
  const updraft_slice bad_key = {NULL, 1};
  CHECK_REFUSED(updraft_get(NULL, NULL, NULL, BYTES("k"), &value, &size), "db is NULL");
  CHECK(value == NULL && size == 0);
  CHECK_REFUSED(updraft_get(db, NULL, NULL, BYTES("k"), NULL, &size), "value is NULL");
  CHECK_REFUSED(updraft_get_into(db, NULL, NULL, BYTES("k"), NULL, 1, &size, &found), "buffer");
  CHECK(!found);
  CHECK_REFUSED(updraft_multi_get(db, NULL, NULL, &bad_key, 1, &value, &size, &error), "keys[0]");
  CHECK_REFUSED(updraft_put(db, NULL, NULL, 1, BYTES("v"), 0), "key is NULL");
  CHECK_REFUSED(updraft_put(db, NULL, BYTES("k"), NULL, 1, 0), "value is NULL");
  CHECK_REFUSED(updraft_write(db, NULL, 0), "batch is NULL");
  CHECK_REFUSED(updraft_open(NULL, NULL), "options is NULL");
  CHECK_REFUSED(updraft_close(NULL), "db is NULL");
  CHECK_REFUSED(updraft_drop_family(db, NULL), "family is NULL");
  CHECK_REFUSED(updraft_checkpoint(db, NULL, NULL), "fast_dir is NULL");
  CHECK_REFUSED(updraft_iterator_status(NULL), "iterator is NULL");
}

static void null_handles_are_harmless(void) {
  updraft_options_set_fast_dir(NULL, "path");
  updraft_options_set_fast_bytes(NULL, 1);
  updraft_batch_put(NULL, NULL, BYTES("k"), BYTES("v"));
  updraft_batch_clear(NULL);
  updraft_iterator_next(NULL);
  updraft_result_set(NULL, BYTES("v"));
  updraft_db_free(NULL);
  CHECK(updraft_batch_bytes(NULL) == 0);
  CHECK(updraft_iterator_key(NULL, NULL) == NULL);
}

static void unknown_numbers_are_refused(updraft_db* db) {
  char* text = NULL;
  CHECK_REFUSED(updraft_stats(db, 3, &text), "format: 3");
  CHECK_REFUSED(updraft_put(db, NULL, BYTES("k"), BYTES("v"), 2), "flags: 2");

  updraft_family_options* family_options = updraft_family_options_new();
  updraft_family_options_set_placement(family_options, 7);
  updraft_family_options_set_placement(family_options, UPDRAFT_PLACEMENT_AUTOMATIC);
  updraft_family* family = NULL;
  CHECK_REFUSED(updraft_create_family(db, "name", family_options, &family), "placement: 7");

  updraft_options* options = small_options("refused");
  updraft_options_set_family(options, "name", family_options);
  updraft_db* other = db;
  CHECK_REFUSED(updraft_open(options, &other), "placement: 7");
  CHECK(other == NULL);
  updraft_options_free(options);
  updraft_family_options_free(family_options);
}

static void a_batch_with_a_bad_operation_writes_nothing(updraft_db* db) {
  updraft_batch* batch = updraft_batch_new();
  updraft_batch_put(batch, NULL, BYTES("first"), BYTES("v"));
  updraft_batch_delete(batch, NULL, NULL, 1);
  CHECK_REFUSED(updraft_write(db, batch, 0), "key is NULL");
  CHECK(has_records(db, NULL, NULL, ""));

  updraft_batch_clear(batch);
  updraft_batch_put(batch, NULL, BYTES("k"), BYTES("v"));
  CHECK_OK(updraft_write(db, batch, 0));
  CHECK(has_records(db, NULL, NULL, "k=v "));
  updraft_batch_free(batch);

  static const char kLongKey[(64 << 10) + 1] = {0};
  CHECK_REFUSED(updraft_put(db, NULL, kLongKey, sizeof kLongKey, BYTES("v"), 0), "key");
}

static void an_iterator_stays_failed(updraft_db* db) {
  updraft_iterator* it = NULL;
  CHECK_OK(updraft_iterator_new(db, NULL, NULL, &it));
  updraft_iterator_seek_to_first(it);
  CHECK(updraft_iterator_valid(it));
  updraft_iterator_seek(it, NULL, 1);
  updraft_iterator_seek_to_first(it);
  CHECK(!updraft_iterator_valid(it));
  CHECK_REFUSED(updraft_iterator_status(it), "key is NULL");
  updraft_iterator_free(it);
}

// Making room for such a prefix throws, before any of it is read.
static updraft_error* scan_with_a_huge_prefix(updraft_db* db, size_t size) {
  updraft_read_options* options = updraft_read_options_new();
  updraft_read_options_set_prefix(options, "", size);
  updraft_iterator* it = NULL;
  updraft_error* error = updraft_iterator_new(db, NULL, options, &it);
  CHECK(it == NULL);
  updraft_read_options_free(options);
  return error;
}

void test_misuse(void) {
  updraft_db* db = open_small("misuse", NULL);
  null_is_refused(db);
  null_handles_are_harmless();
  unknown_numbers_are_refused(db);
  a_batch_with_a_bad_operation_writes_nothing(db);
  an_iterator_stays_failed(db);
  CHECK_ERROR(scan_with_a_huge_prefix(db, SIZE_MAX), UPDRAFT_INTERNAL, "exception");

  updraft_iterator* outlives_the_database = NULL;
  CHECK_OK(updraft_iterator_new(db, NULL, NULL, &outlives_the_database));
  updraft_db_free(db);
  updraft_iterator_seek_to_first(outlives_the_database);
  updraft_iterator_free(outlives_the_database);
}

void test_out_of_memory(void) {
  updraft_db* db = open_small("memory", NULL);
  // Twice, since the error that needs no memory must survive being freed.
  for (int i = 0; i < 2; ++i) {
    CHECK_ERROR(scan_with_a_huge_prefix(db, SIZE_MAX / 8), UPDRAFT_RESOURCE_EXHAUSTED,
                "out of memory");
  }
  updraft_db_free(db);
}
