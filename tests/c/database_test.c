// Opening, families, tiers, statistics and upkeep.

#include "tests/c/support.h"

static void options_decide_whether_it_opens(void) {
  updraft_db* db = NULL;
  updraft_options* options = small_options("open");
  updraft_options_set_create_if_missing(options, false);
  CHECK_ERROR(updraft_open(options, &db), UPDRAFT_NOT_FOUND, "open-fast");
  updraft_options_set_create_if_missing(options, true);
  updraft_options_set_memory_bytes(options, 1);
  CHECK_ERROR(updraft_open(options, &db), UPDRAFT_INVALID_ARGUMENT, "memory_bytes");
  updraft_options_set_memory_bytes(options, 1 << 20);
  updraft_options_set_direct_io(options, false);
  db = open_with(options);

  char* json = NULL;
  CHECK_OK(updraft_stats(db, UPDRAFT_STATS_JSON, &json));
  CHECK(strstr(json, "direct_io") != NULL && strstr(json, "true") == NULL);
  updraft_free(json);
  updraft_db_free(db);
}

static void stored_options_reopen_it(void) {
  updraft_options* options = NULL;
  CHECK_ERROR(updraft_options_read_stored("stored-fast", &options), UPDRAFT_NOT_FOUND, "stored");
  updraft_db* db = open_small("stored", NULL);
  CHECK_OK(updraft_put(db, NULL, BYTES("k"), BYTES("v"), 0));
  CHECK_OK(updraft_set_fast_bytes(db, 3 << 20));
  CHECK_OK(updraft_close(db));
  CHECK_ERROR(updraft_flush(db), UPDRAFT_FAILED_PRECONDITION, "closed");
  updraft_db_free(db);

  CHECK_OK(updraft_options_read_stored("stored-fast", &options));
  updraft_options_set_read_only(options, true);
  db = open_with(options);
  CHECK(has_value(db, NULL, "k", "v"));
  CHECK(statistic(db, "fast_budget_bytes") == 3 << 20);
  CHECK_ERROR(updraft_delete(db, NULL, BYTES("k"), 0), UPDRAFT_FAILED_PRECONDITION, "read-only");
  updraft_db_free(db);
}

static void families_come_and_go(void) {
  updraft_db* db = open_small("families", NULL);
  updraft_family* birds = NULL;
  CHECK_ERROR(updraft_get_family(db, "birds", &birds), UPDRAFT_NOT_FOUND, "birds");
  CHECK_OK(updraft_create_family(db, "birds", NULL, &birds));
  updraft_family* again = birds;
  CHECK_ERROR(updraft_create_family(db, "birds", NULL, &again), UPDRAFT_ALREADY_EXISTS, "birds");
  CHECK(again == NULL);

  char** names = NULL;
  CHECK_OK(updraft_list_families(db, &names));
  CHECK(strcmp(names[0], "default") == 0 && strcmp(names[1], "birds") == 0 && names[2] == NULL);
  updraft_free((void*)names);

  CHECK_OK(updraft_drop_family(db, birds));
  CHECK_ERROR(updraft_put(db, birds, BYTES("k"), BYTES("v"), 0), UPDRAFT_NOT_FOUND, "dropped");
  updraft_iterator* it = NULL;
  CHECK_ERROR(updraft_iterator_new(db, birds, NULL, &it), UPDRAFT_NOT_FOUND, "dropped");
  updraft_db_free(db);
  updraft_family_free(birds);
}

static int place_of(updraft_db* db, const updraft_family* family, const char* key) {
  int place = -1;
  CHECK_OK(updraft_locate(db, family, key, strlen(key), &place, NULL, NULL, NULL, NULL));
  return place;
}

static void placement_decides_the_tier(int placement, int expected_place) {
  updraft_db* db = open_small(placement == UPDRAFT_PLACEMENT_SLOW ? "down" : "up", NULL);
  updraft_family_options* options = updraft_family_options_new();
  updraft_family_options_set_placement(options, placement);
  updraft_family* family = NULL;
  CHECK_OK(updraft_create_family(db, "pinned", options, &family));
  updraft_family_options_free(options);

  CHECK_OK(updraft_put(db, family, BYTES("k"), BYTES("v"), 0));
  CHECK(place_of(db, family, "k") == UPDRAFT_PLACE_MEMTABLE);
  CHECK(place_of(db, NULL, "k") == UPDRAFT_PLACE_MISSING);
  uint64_t memtable = 0;
  CHECK_OK(updraft_approximate_size(db, family, NULL, 0, NULL, 0, &memtable, NULL, NULL));
  CHECK(memtable > 0);

  CHECK_OK(updraft_compact_all(db));
  CHECK(place_of(db, family, "k") == expected_place);
  uint64_t fast = 0;
  uint64_t slow = 0;
  CHECK_OK(updraft_approximate_size(db, family, BYTES("a"), BYTES("z"), &memtable, &fast, &slow));
  CHECK(memtable == 0);
  CHECK((fast > 0) == (expected_place == UPDRAFT_PLACE_FAST_TIER));
  CHECK((slow > 0) == (expected_place == UPDRAFT_PLACE_SLOW_TIER));
  CHECK_OK(updraft_approximate_size(db, family, BYTES("a"), BYTES("b"), NULL, &fast, &slow));
  CHECK(fast + slow == 0);
  updraft_family_free(family);
  updraft_db_free(db);
}

static double heat_after_reads(const char* name, bool leave_heat) {
  updraft_db* db = open_small(name, NULL);
  updraft_read_options* options = updraft_read_options_new();
  updraft_read_options_set_leave_heat(options, leave_heat);
  for (int i = 0; i < 100; ++i) {
    char value = 0;
    size_t size = 0;
    bool found = false;
    CHECK_OK(updraft_get_into(db, NULL, options, BYTES("k"), &value, 1, &size, &found));
  }
  updraft_read_options_free(options);
  // Closing saves the newest reads.
  updraft_db_free(db);
  db = open_small(name, NULL);

  int level = -1;
  bool promoted = true;
  double heat = -1;
  bool hot = true;
  CHECK_OK(updraft_locate(db, NULL, BYTES("k"), NULL, &level, &promoted, &heat, &hot));
  CHECK(level >= 0 && !promoted && (leave_heat || !hot));
  updraft_db_free(db);
  return heat;
}

static void reads_leave_heat_unless_told_not_to(void) {
  updraft_db* db = open_small("heat", NULL);
  CHECK_OK(updraft_put(db, NULL, BYTES("k"), BYTES("v"), 0));
  CHECK_OK(updraft_flush(db));
  updraft_db_free(db);
  CHECK(heat_after_reads("heat", false) == 0);
  CHECK(heat_after_reads("heat", true) > 0);
}

static void warming_makes_keys_hot(void) {
  updraft_db* db = open_small("warm", NULL);
  CHECK_OK(updraft_put(db, NULL, BYTES("k"), BYTES("v"), 0));
  const updraft_slice keys[] = {{BYTES("k")}, {BYTES("missing")}};
  uint64_t records = 0;
  CHECK_OK(updraft_warm(db, NULL, keys, 2, &records));
  CHECK(records == 1);
  bool hot = false;
  CHECK_OK(updraft_locate(db, NULL, BYTES("k"), NULL, NULL, NULL, NULL, &hot));
  CHECK(hot);
  updraft_db_free(db);
}

static void queries_are_traced(void) {
  updraft_db* db = open_small("traced", NULL);
  CHECK_ERROR(updraft_start_trace(db, "trace", 0, 0, 4), UPDRAFT_INVALID_ARGUMENT, "flags");
  CHECK_ERROR(updraft_start_trace(db, "trace", 0, 1, 0), UPDRAFT_INVALID_ARGUMENT, "max_bytes");
  CHECK_OK(updraft_start_trace(db, "trace", 0, 0, UPDRAFT_TRACE_VALUES));
  CHECK_OK(updraft_put(db, NULL, BYTES("k"), BYTES("v"), 0));
  CHECK(has_value(db, NULL, "k", "v"));
  uint64_t queries = 0;
  CHECK_OK(updraft_stop_trace(db, &queries, NULL, NULL, NULL));
  CHECK(queries == 2);
  CHECK_ERROR(updraft_stop_trace(db, NULL, NULL, NULL, NULL), UPDRAFT_FAILED_PRECONDITION, "trace");
  updraft_db_free(db);
}

static void statistics_have_three_formats(void) {
  updraft_db* db = open_small("statistics", NULL);
  CHECK_OK(updraft_put(db, NULL, BYTES("k"), BYTES("v"), 0));
  CHECK_OK(updraft_flush(db));
  CHECK(statistic(db, "flushes") == 1);

  char* text = NULL;
  char* prometheus = NULL;
  CHECK_OK(updraft_stats(db, UPDRAFT_STATS_TEXT, &text));
  CHECK_OK(updraft_stats(db, UPDRAFT_STATS_PROMETHEUS, &prometheus));
  CHECK(strlen(text) > 0 && text[0] != '{' && strstr(text, "# TYPE") == NULL);
  CHECK(strstr(prometheus, "# TYPE updraft_") != NULL);
  updraft_free(text);
  updraft_free(prometheus);
  updraft_db_free(db);
}

static void a_checkpoint_is_a_database(updraft_db* db, const char* fast_dir, const char* slow_dir) {
  CHECK_OK(updraft_put(db, NULL, BYTES("k"), BYTES("before"), 0));
  CHECK_OK(updraft_checkpoint(db, fast_dir, slow_dir));
  CHECK_OK(updraft_put(db, NULL, BYTES("k"), BYTES("after"), 0));
  updraft_db_free(db);

  updraft_options* options = NULL;
  CHECK_OK(updraft_options_read_stored(fast_dir, &options));
  updraft_db* copy = open_with(options);
  CHECK(has_value(copy, NULL, "k", "before"));
  updraft_db_free(copy);
}

void test_database(void) {
  options_decide_whether_it_opens();
  stored_options_reopen_it();
  families_come_and_go();
  placement_decides_the_tier(UPDRAFT_PLACEMENT_FAST, UPDRAFT_PLACE_FAST_TIER);
  placement_decides_the_tier(UPDRAFT_PLACEMENT_SLOW, UPDRAFT_PLACE_SLOW_TIER);
  reads_leave_heat_unless_told_not_to();
  warming_makes_keys_hot();
  queries_are_traced();
  statistics_have_three_formats();

  a_checkpoint_is_a_database(open_small("two", NULL), "two-copy-fast", "two-copy-slow");
  updraft_options* one_tier = updraft_options_new();
  updraft_options_set_fast_dir(one_tier, "one");
  a_checkpoint_is_a_database(open_with(one_tier), "one-copy", NULL);
}
