// Checks and shorthands for the C test. A failed check ends the program.

#ifndef UPDRAFT_TESTS_C_SUPPORT_H_
#define UPDRAFT_TESTS_C_SUPPORT_H_

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <updraft/c.h>

// The pointer and the size of a string literal, which may hold NULs.
#define BYTES(literal) (literal), (sizeof(literal) - 1)

#define CHECK(condition) check_that((condition), #condition, __FILE__, __LINE__)
// These two free the error. Its message must contain `text`.
#define CHECK_OK(call) check_error((call), UPDRAFT_OK, "", __FILE__, __LINE__)
#define CHECK_ERROR(call, code, text) check_error((call), (code), (text), __FILE__, __LINE__)

void check_that(bool condition, const char* text, const char* file, int line);
void check_error(updraft_error* error, int code, const char* text, const char* file, int line);

// For a small two-tier database, in NAME-fast and NAME-slow.
updraft_options* small_options(const char* name);
// Frees `options`.
updraft_db* open_with(updraft_options* options);
// With these options for the default family, which it frees.
updraft_db* open_small(const char* name, updraft_family_options* family_options);

// Whether updraft_get gives `expected`, which is NULL for a missing key.
bool has_value(updraft_db* db, const updraft_family* family, const char* key, const char* expected);
// Whether an iterator shows `expected`, such as "a=1 b=2 ".
bool has_records(updraft_db* db, const updraft_family* family, const updraft_read_options* options,
                 const char* expected);
// The number after `"name":` in the statistics.
double statistic(updraft_db* db, const char* name);

void test_callbacks(void);
void test_database(void);
void test_misuse(void);
void test_out_of_memory(void);
void test_records(void);

#endif  // UPDRAFT_TESTS_C_SUPPORT_H_
