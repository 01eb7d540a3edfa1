// Updraft for C99, and for bindings to other languages. A call means what the C++ call of the same
// name does, and the headers beside this one give its full contract.
//
// Errors     A call that returns updraft_error* returns NULL on success. Free any other result.
//            After an error, outputs are NULL, 0 or false.
// Bytes      Keys, values and operands are a pointer and a size. The pointer may be NULL if the
//            size is 0. Paths and names end with a NUL.
// Ownership  Calls copy what they keep, so handles may be freed in any order. Each handle has a
//            _free call, and returned memory goes to updraft_free. All of these accept NULL.
// NULL       A NULL family is the default one, and NULL read or family options are the defaults.
//            A _new call without an error result returns NULL only when memory has run out.
// Setters    Options, batches and iterators remember their first failure, such as a bad argument.
//            The call that uses them returns it, as does updraft_iterator_status.
// Threads    An updraft_db, and any handle passed as const, may be shared by threads.

#ifndef UPDRAFT_C_H_
#define UPDRAFT_C_H_

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// NOLINTBEGIN(readability-identifier-naming): these are C's names.
typedef struct updraft_batch updraft_batch;
typedef struct updraft_db updraft_db;
typedef struct updraft_error updraft_error;
typedef struct updraft_family updraft_family;
typedef struct updraft_family_options updraft_family_options;
typedef struct updraft_iterator updraft_iterator;
typedef struct updraft_options updraft_options;
typedef struct updraft_read_options updraft_read_options;
typedef struct updraft_result updraft_result;
typedef struct updraft_snapshot updraft_snapshot;

// For arrays of byte strings. It will never grow.
typedef struct updraft_slice {
  const char* data;
  size_t size;
} updraft_slice;
// NOLINTEND(readability-identifier-naming)

void updraft_free(void* memory);

// Errors

// The numbers are those of absl::StatusCode.
enum {
  UPDRAFT_OK = 0,
  UPDRAFT_CANCELLED = 1,
  UPDRAFT_UNKNOWN = 2,
  UPDRAFT_INVALID_ARGUMENT = 3,
  UPDRAFT_DEADLINE_EXCEEDED = 4,
  UPDRAFT_NOT_FOUND = 5,
  UPDRAFT_ALREADY_EXISTS = 6,
  UPDRAFT_PERMISSION_DENIED = 7,
  UPDRAFT_RESOURCE_EXHAUSTED = 8,
  UPDRAFT_FAILED_PRECONDITION = 9,
  UPDRAFT_ABORTED = 10,
  UPDRAFT_OUT_OF_RANGE = 11,
  UPDRAFT_UNIMPLEMENTED = 12,
  UPDRAFT_INTERNAL = 13,
  UPDRAFT_UNAVAILABLE = 14,
  UPDRAFT_DATA_LOSS = 15,
  UPDRAFT_UNAUTHENTICATED = 16
};

// UPDRAFT_OK and "" for NULL. The message lives as long as the error.
int updraft_error_code(const updraft_error* error);
const char* updraft_error_message(const updraft_error* error);
void updraft_error_free(updraft_error* error);

// Callbacks
//
// They run on any thread, and must neither call the database nor unwind. Their arguments are good
// until they return. Merge and filter callbacks may run on several threads at once.

// Called once, when nothing uses `context` any more, even if its setter failed. It may be NULL.
typedef void (*updraft_release_fn)(void* context);

// Copies a callback's answer. Without this call, the answer is empty.
void updraft_result_set(updraft_result* result, const char* data, size_t size);

// Sets the value after `operands`, which are oldest first, and returns UPDRAFT_OK. With any other
// code, the result is the error's message. `value` is NULL only if the key had none.
typedef int (*updraft_apply_fn)(void* context, const char* key, size_t key_size, const char* value,
                                size_t value_size, const updraft_slice* operands, size_t count,
                                updraft_result* result);
// Sets one operand with the effect of all of these and returns true, or returns false.
typedef bool (*updraft_combine_fn)(void* context, const char* key, size_t key_size,
                                   const updraft_slice* operands, size_t count,
                                   updraft_result* result);
// Any code but UPDRAFT_OK refuses the write, with the result as the error's message.
typedef int (*updraft_check_fn)(void* context, const char* operand, size_t operand_size,
                                updraft_result* result);

// A filter returns one of these, and sets the new value to replace. Any other number keeps.
enum { UPDRAFT_FILTER_KEEP = 0, UPDRAFT_FILTER_REMOVE = 1, UPDRAFT_FILTER_REPLACE = 2 };
typedef int (*updraft_filter_fn)(void* context, const char* key, size_t key_size, const char* value,
                                 size_t value_size, uint64_t age_millis, updraft_result* result);

enum {
  UPDRAFT_LOG_DEBUG = 0,
  UPDRAFT_LOG_INFO = 1,
  UPDRAFT_LOG_WARNING = 2,
  UPDRAFT_LOG_ERROR = 3
};
typedef void (*updraft_log_fn)(void* context, int level, const char* message);

// Options of a family

enum { UPDRAFT_PLACEMENT_AUTOMATIC = 0, UPDRAFT_PLACEMENT_FAST = 1, UPDRAFT_PLACEMENT_SLOW = 2 };

updraft_family_options* updraft_family_options_new(void);
void updraft_family_options_free(updraft_family_options* options);
void updraft_family_options_set_placement(updraft_family_options* options, int placement);

// A family has one merge operator, the last that was set. `combine` and `check` may be NULL.
void updraft_family_options_set_merge_add_uint64(updraft_family_options* options);
void updraft_family_options_set_merge_append(updraft_family_options* options, const char* separator,
                                             size_t separator_size);
void updraft_family_options_set_merge(updraft_family_options* options, const char* name,
                                      updraft_apply_fn apply, updraft_combine_fn combine,
                                      updraft_check_fn check, void* context,
                                      updraft_release_fn release);

// Likewise, it has one compaction filter.
void updraft_family_options_set_expiry(updraft_family_options* options, uint64_t age_millis);
void updraft_family_options_set_filter(updraft_family_options* options, updraft_filter_fn filter,
                                       void* context, updraft_release_fn release);

// Options of a database

updraft_options* updraft_options_new(void);
// The options that the database in `fast_dir` remembers. UPDRAFT_NOT_FOUND if there is none.
updraft_error* updraft_options_read_stored(const char* fast_dir, updraft_options** options);
void updraft_options_free(updraft_options* options);
void updraft_options_set_fast_dir(updraft_options* options, const char* path);
void updraft_options_set_slow_dir(updraft_options* options, const char* path);
void updraft_options_set_fast_bytes(updraft_options* options, uint64_t bytes);
void updraft_options_set_memory_bytes(updraft_options* options, uint64_t bytes);
void updraft_options_set_direct_io(updraft_options* options, bool direct_io);
void updraft_options_set_create_if_missing(updraft_options* options, bool create_if_missing);
void updraft_options_set_read_only(updraft_options* options, bool read_only);
// Opening creates the family if it is missing. The default family's name is "default".
void updraft_options_set_family(updraft_options* options, const char* name,
                                const updraft_family_options* family_options);
// A NULL `log` switches logging off.
void updraft_options_set_log(updraft_options* options, updraft_log_fn log, void* context,
                             updraft_release_fn release);

// Opening and closing

updraft_error* updraft_open(const updraft_options* options, updraft_db** db);
// Later calls return UPDRAFT_FAILED_PRECONDITION. The handle must still be freed.
updraft_error* updraft_close(updraft_db* db);
// Closes the database if it is open. No other thread may be using `db`.
void updraft_db_free(updraft_db* db);

// Families

updraft_error* updraft_create_family(updraft_db* db, const char* name,
                                     const updraft_family_options* options,
                                     updraft_family** family);
updraft_error* updraft_get_family(updraft_db* db, const char* name, updraft_family** family);
// An array that ends with NULL. One updraft_free frees it with its names.
updraft_error* updraft_list_families(updraft_db* db, char*** names);
updraft_error* updraft_drop_family(updraft_db* db, const updraft_family* family);
// Frees the handle, and leaves the family as it is.
void updraft_family_free(updraft_family* family);

// Writing

// For `flags`: this write and all before it survive a power loss.
enum { UPDRAFT_WRITE_SYNC = 1 };

updraft_error* updraft_put(updraft_db* db, const updraft_family* family, const char* key,
                           size_t key_size, const char* value, size_t value_size, uint32_t flags);
updraft_error* updraft_merge(updraft_db* db, const updraft_family* family, const char* key,
                             size_t key_size, const char* operand, size_t operand_size,
                             uint32_t flags);
updraft_error* updraft_delete(updraft_db* db, const updraft_family* family, const char* key,
                              size_t key_size, uint32_t flags);
updraft_error* updraft_single_delete(updraft_db* db, const updraft_family* family, const char* key,
                                     size_t key_size, uint32_t flags);
// From `begin` up to but not including `end`.
updraft_error* updraft_delete_range(updraft_db* db, const updraft_family* family, const char* begin,
                                    size_t begin_size, const char* end, size_t end_size,
                                    uint32_t flags);
// All of the batch or none of it.
updraft_error* updraft_write(updraft_db* db, const updraft_batch* batch, uint32_t flags);

updraft_batch* updraft_batch_new(void);
void updraft_batch_free(updraft_batch* batch);
void updraft_batch_put(updraft_batch* batch, const updraft_family* family, const char* key,
                       size_t key_size, const char* value, size_t value_size);
void updraft_batch_merge(updraft_batch* batch, const updraft_family* family, const char* key,
                         size_t key_size, const char* operand, size_t operand_size);
void updraft_batch_delete(updraft_batch* batch, const updraft_family* family, const char* key,
                          size_t key_size);
void updraft_batch_single_delete(updraft_batch* batch, const updraft_family* family,
                                 const char* key, size_t key_size);
void updraft_batch_delete_range(updraft_batch* batch, const updraft_family* family,
                                const char* begin, size_t begin_size, const char* end,
                                size_t end_size);
// Also forgets a failure.
void updraft_batch_clear(updraft_batch* batch);
size_t updraft_batch_bytes(const updraft_batch* batch);

// Options of a read

updraft_error* updraft_snapshot_new(updraft_db* db, updraft_snapshot** snapshot);
// The state is held until the read options that name it let go too.
void updraft_snapshot_free(updraft_snapshot* snapshot);

updraft_read_options* updraft_read_options_new(void);
void updraft_read_options_free(updraft_read_options* options);
// NULL stands for the latest state.
void updraft_read_options_set_snapshot(updraft_read_options* options,
                                       const updraft_snapshot* snapshot);
void updraft_read_options_set_leave_heat(updraft_read_options* options, bool leave_heat);
// These four are for iterators. The upper bound is exclusive. A NULL `key` removes a bound.
void updraft_read_options_set_lower_bound(updraft_read_options* options, const char* key,
                                          size_t key_size);
void updraft_read_options_set_upper_bound(updraft_read_options* options, const char* key,
                                          size_t key_size);
void updraft_read_options_set_prefix(updraft_read_options* options, const char* prefix,
                                     size_t prefix_size);
void updraft_read_options_set_readahead_bytes(updraft_read_options* options, size_t bytes);

// Reading

// A missing key is no error, and gives a NULL `*value`. Any other value, even an empty one, is
// memory to free. A NUL follows it, which `*value_size` does not count.
updraft_error* updraft_get(updraft_db* db, const updraft_family* family,
                           const updraft_read_options* options, const char* key, size_t key_size,
                           char** value, size_t* value_size);
// Adds no NUL. A value over `capacity` leaves `buffer` alone and returns UPDRAFT_OUT_OF_RANGE. Its
// size and `*found` are set all the same.
updraft_error* updraft_get_into(updraft_db* db, const updraft_family* family,
                                const updraft_read_options* options, const char* key,
                                size_t key_size, char* buffer, size_t capacity, size_t* value_size,
                                bool* found);
// Each array has `count` elements. Every key gets what updraft_get would give it, with its own
// error. The call itself fails only for a bad argument or for lack of memory.
updraft_error* updraft_multi_get(updraft_db* db, const updraft_family* family,
                                 const updraft_read_options* options, const updraft_slice* keys,
                                 size_t count, char** values, size_t* value_sizes,
                                 updraft_error** errors);

// It starts unpositioned.
updraft_error* updraft_iterator_new(updraft_db* db, const updraft_family* family,
                                    const updraft_read_options* options,
                                    updraft_iterator** iterator);
void updraft_iterator_free(updraft_iterator* iterator);
void updraft_iterator_seek_to_first(updraft_iterator* iterator);
void updraft_iterator_seek_to_last(updraft_iterator* iterator);
void updraft_iterator_seek(updraft_iterator* iterator, const char* key, size_t key_size);
void updraft_iterator_seek_for_prev(updraft_iterator* iterator, const char* key, size_t key_size);
void updraft_iterator_next(updraft_iterator* iterator);
void updraft_iterator_prev(updraft_iterator* iterator);
// False at either end and after an error: check the status when a loop ends.
bool updraft_iterator_valid(const updraft_iterator* iterator);
// The iterator's own memory, with no NUL, and good until it moves. NULL unless it is valid.
const char* updraft_iterator_key(const updraft_iterator* iterator, size_t* size);
const char* updraft_iterator_value(const updraft_iterator* iterator, size_t* size);
updraft_error* updraft_iterator_status(const updraft_iterator* iterator);

// Inspection

// A NULL `end` means no end. Outputs that are not wanted may be NULL.
updraft_error* updraft_approximate_size(updraft_db* db, const updraft_family* family,
                                        const char* begin, size_t begin_size, const char* end,
                                        size_t end_size, uint64_t* memtable_bytes,
                                        uint64_t* fast_bytes, uint64_t* slow_bytes);

enum {
  UPDRAFT_PLACE_MISSING = 0,
  UPDRAFT_PLACE_MEMTABLE = 1,
  UPDRAFT_PLACE_FAST_TIER = 2,
  UPDRAFT_PLACE_PROMOTION_CACHE = 3,
  UPDRAFT_PLACE_SLOW_TIER = 4
};
// The fields of KeyLocation in <updraft/stats.h>. Outputs that are not wanted may be NULL.
updraft_error* updraft_locate(updraft_db* db, const updraft_family* family, const char* key,
                              size_t key_size, int* place, int* level, bool* promoted, double* heat,
                              bool* hot);

enum { UPDRAFT_STATS_TEXT = 0, UPDRAFT_STATS_JSON = 1, UPDRAFT_STATS_PROMETHEUS = 2 };
// `*text` ends with a NUL, and is memory to free.
updraft_error* updraft_stats(updraft_db* db, int format, char** text);

// Upkeep

updraft_error* updraft_flush(updraft_db* db);
updraft_error* updraft_compact_all(updraft_db* db);
updraft_error* updraft_wait_for_idle(updraft_db* db);
// `slow_dir` is NULL for a database with one tier.
updraft_error* updraft_checkpoint(updraft_db* db, const char* fast_dir, const char* slow_dir);
updraft_error* updraft_set_fast_bytes(updraft_db* db, uint64_t bytes);
// `records` may be NULL.
updraft_error* updraft_warm(updraft_db* db, const updraft_family* family, const updraft_slice* keys,
                            size_t count, uint64_t* records);

// Tracing

// Flags. Without the first, keys are sampled.
enum { UPDRAFT_TRACE_SAMPLE_QUERIES = 1, UPDRAFT_TRACE_VALUES = 2 };

// 0 stands for the default `one_in` or `max_bytes`.
updraft_error* updraft_start_trace(updraft_db* db, const char* file, uint32_t one_in,
                                   uint64_t max_bytes, unsigned flags);
// Any output may be NULL.
updraft_error* updraft_stop_trace(updraft_db* db, uint64_t* queries, uint64_t* dropped_queries,
                                  uint64_t* file_bytes, bool* reached_max_bytes);

#ifdef __cplusplus
}  // extern "C"
#endif

#endif  // UPDRAFT_C_H_
