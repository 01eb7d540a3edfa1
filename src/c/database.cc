// Opening and closing, families, inspection, upkeep and tracing.

#include <algorithm>

#include "base/status.h"
#include "c/boundary.h"
#include "c/handles.h"

namespace updraft::c {
namespace {

absl::Status HandOver(const absl::StatusOr<Family>& family, updraft_family** handle) {
  if (family.ok()) *handle = new updraft_family{*family};
  return family.status();
}

// One block: the pointers, a null, and then the text that they point to.
char** CopyNamesForCaller(const std::vector<std::string>& names) {
  const size_t table_bytes = (names.size() + 1) * sizeof(char*);
  size_t text_bytes = 0;
  for (const std::string& name : names) {
    text_bytes += name.size() + 1;
  }
  void* block = Allocate(table_bytes + text_bytes);
  char** table = static_cast<char**>(block);
  char* text = static_cast<char*>(block) + table_bytes;
  for (size_t i = 0; i < names.size(); ++i) {
    table[i] = text;
    text = std::copy_n(names[i].c_str(), names[i].size() + 1, text);
  }
  table[names.size()] = nullptr;
  return table;
}

static_assert(static_cast<int>(StatsFormat::kText) == UPDRAFT_STATS_TEXT);
static_assert(static_cast<int>(StatsFormat::kJson) == UPDRAFT_STATS_JSON);
static_assert(static_cast<int>(StatsFormat::kPrometheus) == UPDRAFT_STATS_PROMETHEUS);

constexpr int PlaceNumber(KeyLocation::Place place) { return static_cast<int>(place) + 1; }
static_assert(PlaceNumber(KeyLocation::Place::kMemtable) == UPDRAFT_PLACE_MEMTABLE);
static_assert(PlaceNumber(KeyLocation::Place::kFastTier) == UPDRAFT_PLACE_FAST_TIER);
static_assert(PlaceNumber(KeyLocation::Place::kPromotionCache) == UPDRAFT_PLACE_PROMOTION_CACHE);
static_assert(PlaceNumber(KeyLocation::Place::kSlowTier) == UPDRAFT_PLACE_SLOW_TIER);

}  // namespace

extern "C" {

updraft_error* updraft_open(const updraft_options* options, updraft_db** db) {
  SetIfWanted(db, nullptr);
  return Call({{"options", options}, {"db", db}}, [&]() -> absl::Status {
    UPDRAFT_RETURN_IF_ERROR(options->failure);
    UPDRAFT_ASSIGN_OR_RETURN(std::unique_ptr<DB> opened, DB::Open(options->cpp));
    *db = new updraft_db{std::move(opened)};
    return absl::OkStatus();
  });
}

updraft_error* updraft_close(updraft_db* db) {
  return Call({{"db", db}}, [&] { return db->cpp->Close(); });
}

void updraft_db_free(updraft_db* db) { delete db; }

updraft_error* updraft_create_family(updraft_db* db, const char* name,
                                     const updraft_family_options* options,
                                     updraft_family** family) {
  SetIfWanted(family, nullptr);
  return Call({{"db", db}, {"name", name}, {"family", family}}, [&]() -> absl::Status {
    UPDRAFT_RETURN_IF_ERROR(OrDefaults(options).failure);
    return HandOver(db->cpp->CreateFamily(name, OrDefaults(options).cpp), family);
  });
}

updraft_error* updraft_get_family(updraft_db* db, const char* name, updraft_family** family) {
  SetIfWanted(family, nullptr);
  return Call({{"db", db}, {"name", name}, {"family", family}},
              [&] { return HandOver(db->cpp->GetFamily(name), family); });
}

updraft_error* updraft_list_families(updraft_db* db, char*** names) {
  SetIfWanted(names, nullptr);
  return Call({{"db", db}, {"names", names}}, [&] {
    *names = CopyNamesForCaller(db->cpp->ListFamilies());
    return absl::OkStatus();
  });
}

updraft_error* updraft_drop_family(updraft_db* db, const updraft_family* family) {
  return Call({{"db", db}, {"family", family}}, [&] { return db->cpp->DropFamily(family->cpp); });
}

void updraft_family_free(updraft_family* family) { delete family; }

updraft_error* updraft_approximate_size(updraft_db* db, const updraft_family* family,
                                        const char* begin, size_t begin_size, const char* end,
                                        size_t end_size, uint64_t* memtable_bytes,
                                        uint64_t* fast_bytes, uint64_t* slow_bytes) {
  const auto measure = [&](auto... in) {
    return db->cpp->ApproximateSize(in..., {begin, begin_size}, OptionalBytes(end, end_size));
  };
  RangeSize size;
  updraft_error* error =
      Call({{"db", db}, {"begin", begin, begin_size}, {"end", end, end_size}}, [&] {
        UPDRAFT_ASSIGN_OR_RETURN(size, InFamily(family, measure));
        return absl::OkStatus();
      });
  SetIfWanted(memtable_bytes, size.memtable_bytes);
  SetIfWanted(fast_bytes, size.fast_bytes);
  SetIfWanted(slow_bytes, size.slow_bytes);
  return error;
}

updraft_error* updraft_locate(updraft_db* db, const updraft_family* family, const char* key,
                              size_t key_size, int* place, int* level, bool* promoted, double* heat,
                              bool* hot) {
  const auto locate = [&](auto... in) { return db->cpp->Locate(in..., {key, key_size}); };
  std::optional<KeyLocation> found;
  updraft_error* error = Call({{"db", db}, {"key", key, key_size}}, [&] {
    UPDRAFT_ASSIGN_OR_RETURN(found, InFamily(family, locate));
    return absl::OkStatus();
  });
  const KeyLocation location = found.value_or(KeyLocation{.level = 0});
  SetIfWanted(place, found ? PlaceNumber(location.place) : UPDRAFT_PLACE_MISSING);
  SetIfWanted(level, location.level);
  SetIfWanted(promoted, location.promoted);
  SetIfWanted(heat, location.heat);
  SetIfWanted(hot, location.hot);
  return error;
}

updraft_error* updraft_stats(updraft_db* db, int format, char** text) {
  SetIfWanted(text, nullptr);
  return Call({{"db", db}, {"text", text}}, [&] {
    if (format < UPDRAFT_STATS_TEXT || format > UPDRAFT_STATS_PROMETHEUS) {
      return UnknownConstant("statistics format", format);
    }
    *text = CopyForCaller(FormatStats(db->cpp->GetStats(), static_cast<StatsFormat>(format)));
    return absl::OkStatus();
  });
}

updraft_error* updraft_flush(updraft_db* db) {
  return Call({{"db", db}}, [&] { return db->cpp->Flush(); });
}

updraft_error* updraft_compact_all(updraft_db* db) {
  return Call({{"db", db}}, [&] { return db->cpp->CompactAll(); });
}

updraft_error* updraft_wait_for_idle(updraft_db* db) {
  return Call({{"db", db}}, [&] { return db->cpp->WaitForIdle(); });
}

updraft_error* updraft_checkpoint(updraft_db* db, const char* fast_dir, const char* slow_dir) {
  return Call({{"db", db}, {"fast_dir", fast_dir}},
              [&] { return db->cpp->Checkpoint(fast_dir, slow_dir == nullptr ? "" : slow_dir); });
}

updraft_error* updraft_set_fast_bytes(updraft_db* db, uint64_t bytes) {
  return Call({{"db", db}}, [&] { return db->cpp->SetFastBytes(bytes); });
}

updraft_error* updraft_start_trace(updraft_db* db, const char* file, uint32_t one_in,
                                   uint64_t max_bytes, unsigned flags) {
  return Call({{"db", db}, {"file", file}}, [&] {
    if (flags > (UPDRAFT_TRACE_SAMPLE_QUERIES | UPDRAFT_TRACE_VALUES)) {
      return UnknownConstant("set of trace flags", flags);
    }
    TraceOptions options{.values = (flags & UPDRAFT_TRACE_VALUES) != 0};
    if ((flags & UPDRAFT_TRACE_SAMPLE_QUERIES) != 0) options.sampling = TraceSampling::kQueries;
    if (one_in != 0) options.one_in = one_in;
    if (max_bytes != 0) options.max_bytes = max_bytes;
    return db->cpp->StartTrace(file, options);
  });
}

updraft_error* updraft_stop_trace(updraft_db* db, uint64_t* queries, uint64_t* dropped_queries,
                                  uint64_t* file_bytes, bool* reached_max_bytes) {
  TraceSummary summary;
  updraft_error* error = Call({{"db", db}}, [&] {
    UPDRAFT_ASSIGN_OR_RETURN(summary, db->cpp->StopTrace());
    return absl::OkStatus();
  });
  SetIfWanted(queries, summary.queries);
  SetIfWanted(dropped_queries, summary.dropped_queries);
  SetIfWanted(file_bytes, summary.file_bytes);
  SetIfWanted(reached_max_bytes, summary.reached_max_bytes);
  return error;
}

}  // extern "C"
}  // namespace updraft::c
