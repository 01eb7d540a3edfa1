// Writes, gets, iterators and snapshots.

#include "tests/c/support.h"

static updraft_db* open_appending(const char* name) {
  updraft_family_options* options = updraft_family_options_new();
  updraft_family_options_set_merge_append(options, BYTES(","));
  updraft_options* db_options = small_options(name);
  updraft_options_set_family(db_options, "default", options);
  updraft_options_set_family(db_options, "other", options);
  updraft_family_options_free(options);
  return open_with(db_options);
}

static void put_letters(updraft_db* db, const updraft_family* family) {
  for (const char* letter = "abcdef"; *letter != '\0'; ++letter) {
    CHECK_OK(updraft_put(db, family, letter, 1, BYTES("1"), 0));
  }
}

static void write_singly(updraft_db* db, const updraft_family* family) {
  put_letters(db, family);
  CHECK_OK(updraft_merge(db, family, BYTES("a"), BYTES("2"), 0));
  CHECK_OK(updraft_delete(db, family, BYTES("b"), 0));
  CHECK_OK(updraft_single_delete(db, family, BYTES("c"), 0));
  CHECK_OK(updraft_delete_range(db, family, BYTES("d"), BYTES("f"), UPDRAFT_WRITE_SYNC));
  CHECK(has_records(db, family, NULL, "a=1,2 f=1 "));
}

static void write_a_batch(updraft_db* db, const updraft_family* family) {
  put_letters(db, family);
  updraft_batch* batch = updraft_batch_new();
  updraft_batch_put(batch, family, BYTES("cleared"), BYTES("1"));
  CHECK(updraft_batch_bytes(batch) > strlen("cleared"));
  updraft_batch_clear(batch);
  CHECK(updraft_batch_bytes(batch) == 0);

  updraft_batch_put(batch, family, BYTES("g"), BYTES("3"));
  updraft_batch_merge(batch, family, BYTES("a"), BYTES("3"));
  updraft_batch_delete(batch, family, BYTES("b"));
  updraft_batch_single_delete(batch, family, BYTES("c"));
  updraft_batch_delete_range(batch, family, BYTES("d"), BYTES("f"));
  CHECK_OK(updraft_write(db, batch, UPDRAFT_WRITE_SYNC));
  updraft_batch_free(batch);
  CHECK(has_records(db, family, NULL, "a=1,3 f=1 g=3 "));
}

static void writes_reach_their_own_family(void) {
  updraft_db* db = open_appending("writes");
  updraft_family* other = NULL;
  CHECK_OK(updraft_get_family(db, "other", &other));
  write_singly(db, other);
  CHECK(has_records(db, NULL, NULL, ""));
  write_singly(db, NULL);
  write_a_batch(db, other);
  CHECK(has_records(db, NULL, NULL, "a=1,2 f=1 "));
  write_a_batch(db, NULL);
  updraft_family_free(other);
  updraft_db_free(db);
}

static void get_tells_empty_from_missing(updraft_db* db, const updraft_family* family) {
  CHECK(has_value(db, family, "", ""));
  CHECK(has_value(db, family, "k", NULL));
  char* value = NULL;
  size_t size = 0;
  CHECK_OK(updraft_get(db, family, NULL, BYTES("k\0\xff"), &value, &size));
  CHECK(size == 3 && memcmp(value, "v\0w", 4) == 0);
  updraft_free(value);
}

static void get_into_stays_within_the_buffer(updraft_db* db, const updraft_family* family) {
  char buffer[] = "....";
  size_t size = 0;
  bool found = false;
  CHECK_ERROR(updraft_get_into(db, family, NULL, BYTES("k\0\xff"), buffer, 2, &size, &found),
              UPDRAFT_OUT_OF_RANGE, "3 bytes");
  CHECK(found && size == 3 && strcmp(buffer, "....") == 0);
  CHECK_OK(updraft_get_into(db, family, NULL, BYTES("k\0\xff"), buffer, 3, &size, &found));
  CHECK(found && size == 3 && memcmp(buffer, "v\0w.", 4) == 0);
  CHECK_OK(updraft_get_into(db, family, NULL, BYTES("k"), buffer, 3, &size, &found));
  CHECK(!found && size == 0);
  CHECK_OK(updraft_get_into(db, family, NULL, NULL, 0, NULL, 0, &size, &found));
  CHECK(found && size == 0);
}

static void multi_get_answers_each_key(updraft_db* db, const updraft_family* family) {
  const updraft_slice keys[] = {{BYTES("k\0\xff")}, {BYTES("k")}, {NULL, 0}};
  char* values[3];
  size_t sizes[3];
  updraft_error* errors[3];
  CHECK_OK(updraft_multi_get(db, family, NULL, keys, 3, values, sizes, errors));
  CHECK(sizes[0] == 3 && memcmp(values[0], "v\0w", 4) == 0);
  CHECK(sizes[1] == 0 && values[1] == NULL);
  CHECK(sizes[2] == 0 && values[2] != NULL);
  for (int i = 0; i < 3; ++i) {
    CHECK_OK(errors[i]);
    updraft_free(values[i]);
  }
  CHECK_OK(updraft_multi_get(db, family, NULL, NULL, 0, NULL, NULL, NULL));
}

static void gets_work_in(const char* family_name) {
  updraft_db* db = open_appending(family_name == NULL ? "gets" : family_name);
  updraft_family* family = NULL;
  if (family_name != NULL) CHECK_OK(updraft_get_family(db, family_name, &family));
  CHECK_OK(updraft_put(db, family, BYTES("k\0\xff"), BYTES("v\0w"), 0));
  CHECK_OK(updraft_put(db, family, NULL, 0, NULL, 0, 0));
  get_tells_empty_from_missing(db, family);
  get_into_stays_within_the_buffer(db, family);
  multi_get_answers_each_key(db, family);
  updraft_family_free(family);
  updraft_db_free(db);
}

static bool is_at(const updraft_iterator* it, char letter) {
  size_t size = 0;
  const char* key = updraft_iterator_key(it, &size);
  return size == 1 && key[0] == letter;
}

static void iterators_move_both_ways(updraft_db* db) {
  updraft_iterator* it = NULL;
  CHECK_OK(updraft_iterator_new(db, NULL, NULL, &it));
  size_t size = 1;
  CHECK(!updraft_iterator_valid(it) && updraft_iterator_value(it, &size) == NULL && size == 0);
  updraft_iterator_seek(it, BYTES("bb"));
  CHECK(is_at(it, 'c'));
  updraft_iterator_seek_for_prev(it, BYTES("bb"));
  CHECK(is_at(it, 'b'));
  updraft_iterator_seek_to_last(it);
  CHECK(is_at(it, 'f'));
  updraft_iterator_prev(it);
  CHECK(is_at(it, 'e'));
  updraft_iterator_free(it);
}

static void bounds_limit_an_iterator(updraft_db* db) {
  updraft_read_options* options = updraft_read_options_new();
  updraft_read_options_set_readahead_bytes(options, 64 << 10);
  updraft_read_options_set_lower_bound(options, BYTES("c"));
  updraft_read_options_set_upper_bound(options, BYTES("e"));
  CHECK(has_records(db, NULL, options, "c=1 d=1 "));
  updraft_read_options_set_lower_bound(options, NULL, 0);
  CHECK(has_records(db, NULL, options, "a=1 b=1 c=1 d=1 "));
  updraft_read_options_set_upper_bound(options, BYTES(""));
  CHECK(has_records(db, NULL, options, ""));
  updraft_read_options_set_upper_bound(options, NULL, 0);
  updraft_read_options_set_prefix(options, BYTES("f"));
  CHECK(has_records(db, NULL, options, "f=1 "));
  updraft_read_options_free(options);
}

static void options_hold_their_snapshot(updraft_db* db) {
  updraft_snapshot* snapshot = NULL;
  CHECK_OK(updraft_snapshot_new(db, &snapshot));
  updraft_read_options* options = updraft_read_options_new();
  updraft_read_options_set_snapshot(options, snapshot);
  updraft_snapshot_free(snapshot);
  CHECK_OK(updraft_delete_range(db, NULL, BYTES("b"), BYTES("z"), 0));
  CHECK_OK(updraft_compact_all(db));

  CHECK(has_records(db, NULL, options, "a=1 b=1 c=1 d=1 e=1 f=1 "));
  updraft_read_options_set_snapshot(options, NULL);
  CHECK(has_records(db, NULL, options, "a=1 "));
  updraft_read_options_free(options);
}

void test_records(void) {
  writes_reach_their_own_family();
  gets_work_in(NULL);
  gets_work_in("other");

  updraft_db* db = open_small("letters", NULL);
  put_letters(db, NULL);
  iterators_move_both_ways(db);
  bounds_limit_an_iterator(db);
  options_hold_their_snapshot(db);
  updraft_db_free(db);
}
