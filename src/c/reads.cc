// Gets, snapshots and iterators.

#include <algorithm>

#include "base/status.h"
#include "c/boundary.h"
#include "c/handles.h"

namespace updraft::c {
namespace {

using ReadBody = absl::FunctionRef<absl::Status(const ReadOptions&)>;

updraft_error* CallRead(Arguments arguments, const updraft_read_options* options, ReadBody body) {
  return Call(arguments, [&]() -> absl::Status {
    UPDRAFT_RETURN_IF_ERROR(OrDefaults(options).failure);
    return body(OrDefaults(options).cpp);
  });
}

absl::Status HandOverValue(const GetResult& result, char** value, size_t* value_size) {
  if (result.ok() && result->has_value()) {
    *value = CopyForCaller(**result);
    *value_size = (*result)->size();
  }
  return result.status();
}

absl::StatusOr<std::vector<std::string_view>> ToViews(std::span<const updraft_slice> keys) {
  std::vector<std::string_view> views;
  views.reserve(keys.size());
  for (const updraft_slice& key : keys) {
    if (key.data == nullptr && key.size > 0) {
      return absl::InvalidArgumentError("keys[" + std::to_string(views.size()) + "] is NULL");
    }
    views.emplace_back(key.data, key.size);
  }
  return views;
}

const char* Lend(const updraft_iterator* iterator, std::string_view (Iterator::*part)() const,
                 size_t* size) {
  SetIfWanted(size, 0);
  if (!updraft_iterator_valid(iterator)) return nullptr;
  const std::string_view bytes = (iterator->cpp.*part)();
  SetIfWanted(size, bytes.size());
  return DataOf(bytes);
}

}  // namespace

extern "C" {

updraft_error* updraft_get(updraft_db* db, const updraft_family* family,
                           const updraft_read_options* options, const char* key, size_t key_size,
                           char** value, size_t* value_size) {
  SetIfWanted(value, nullptr);
  SetIfWanted(value_size, 0);
  const Arguments arguments = {
      {"db", db}, {"key", key, key_size}, {"value", value}, {"value_size", value_size}};
  return CallRead(arguments, options, [&](const ReadOptions& read) {
    const auto get = [&](auto... in) { return db->cpp->Get(in..., {key, key_size}, read); };
    return HandOverValue(InFamily(family, get), value, value_size);
  });
}

updraft_error* updraft_get_into(updraft_db* db, const updraft_family* family,
                                const updraft_read_options* options, const char* key,
                                size_t key_size, char* buffer, size_t capacity, size_t* value_size,
                                bool* found) {
  SetIfWanted(value_size, 0);
  SetIfWanted(found, false);
  const Arguments arguments = {{"db", db},
                               {"key", key, key_size},
                               {"buffer", buffer, capacity},
                               {"value_size", value_size},
                               {"found", found}};
  return CallRead(arguments, options, [&](const ReadOptions& read) {
    std::string value;
    const auto get = [&](auto... in) {
      return db->cpp->GetInto(in..., {key, key_size}, value, read);
    };
    UPDRAFT_ASSIGN_OR_RETURN(*found, InFamily(family, get));
    *value_size = value.size();
    if (value.size() > capacity) {
      return absl::OutOfRangeError("a value of " + std::to_string(value.size()) +
                                   " bytes does not fit a buffer of " + std::to_string(capacity));
    }
    std::copy(value.begin(), value.end(), buffer);
    return absl::OkStatus();
  });
}

updraft_error* updraft_multi_get(updraft_db* db, const updraft_family* family,
                                 const updraft_read_options* options, const updraft_slice* keys,
                                 size_t count, char** values, size_t* value_sizes,
                                 updraft_error** errors) {
  if (values != nullptr) std::fill_n(values, count, nullptr);
  if (value_sizes != nullptr) std::fill_n(value_sizes, count, 0);
  if (errors != nullptr) std::fill_n(errors, count, nullptr);
  const Arguments arguments = {{"db", db},
                               {"keys", keys, count},
                               {"values", values, count},
                               {"value_sizes", value_sizes, count},
                               {"errors", errors, count}};
  return CallRead(arguments, options, [&](const ReadOptions& read) {
    UPDRAFT_ASSIGN_OR_RETURN(const std::vector<std::string_view> views, ToViews({keys, count}));
    const std::vector<GetResult> results =
        InFamily(family, [&](auto... in) { return db->cpp->MultiGet(in..., views, read); });
    // From here on the call as a whole cannot fail, so it never has to take back an output.
    for (size_t i = 0; i < count; ++i) {
      errors[i] = Call({}, [&] { return HandOverValue(results[i], &values[i], &value_sizes[i]); });
    }
    return absl::OkStatus();
  });
}

updraft_error* updraft_warm(updraft_db* db, const updraft_family* family, const updraft_slice* keys,
                            size_t count, uint64_t* records) {
  SetIfWanted(records, 0);
  return Call({{"db", db}, {"keys", keys, count}}, [&] {
    UPDRAFT_ASSIGN_OR_RETURN(const std::vector<std::string_view> views, ToViews({keys, count}));
    const absl::StatusOr<uint64_t> found =
        InFamily(family, [&](auto... in) { return db->cpp->Warm(in..., views); });
    SetIfWanted(records, found.value_or(0));
    return found.status();
  });
}

updraft_error* updraft_snapshot_new(updraft_db* db, updraft_snapshot** snapshot) {
  SetIfWanted(snapshot, nullptr);
  return Call({{"db", db}, {"snapshot", snapshot}}, [&] {
    *snapshot = new updraft_snapshot{db->cpp->GetSnapshot()};
    return absl::OkStatus();
  });
}

void updraft_snapshot_free(updraft_snapshot* snapshot) { delete snapshot; }

updraft_error* updraft_iterator_new(updraft_db* db, const updraft_family* family,
                                    const updraft_read_options* options,
                                    updraft_iterator** iterator) {
  SetIfWanted(iterator, nullptr);
  return CallRead({{"db", db}, {"iterator", iterator}}, options, [&](const ReadOptions& read) {
    Iterator made = InFamily(family, [&](auto... in) { return db->cpp->NewIterator(in..., read); });
    UPDRAFT_RETURN_IF_ERROR(made.status());
    *iterator = new updraft_iterator{std::move(made)};
    return absl::OkStatus();
  });
}

void updraft_iterator_free(updraft_iterator* iterator) { delete iterator; }

void updraft_iterator_seek_to_first(updraft_iterator* iterator) {
  Change(iterator, {}, [&] { iterator->cpp.SeekToFirst(); });
}

void updraft_iterator_seek_to_last(updraft_iterator* iterator) {
  Change(iterator, {}, [&] { iterator->cpp.SeekToLast(); });
}

void updraft_iterator_seek(updraft_iterator* iterator, const char* key, size_t key_size) {
  Change(iterator, {{"key", key, key_size}}, [&] { iterator->cpp.Seek({key, key_size}); });
}

void updraft_iterator_seek_for_prev(updraft_iterator* iterator, const char* key, size_t key_size) {
  Change(iterator, {{"key", key, key_size}}, [&] { iterator->cpp.SeekForPrev({key, key_size}); });
}

void updraft_iterator_next(updraft_iterator* iterator) {
  Change(iterator, {}, [&] { iterator->cpp.Next(); });
}

void updraft_iterator_prev(updraft_iterator* iterator) {
  Change(iterator, {}, [&] { iterator->cpp.Prev(); });
}

bool updraft_iterator_valid(const updraft_iterator* iterator) {
  return iterator != nullptr && iterator->failure.ok() && iterator->cpp.Valid();
}

const char* updraft_iterator_key(const updraft_iterator* iterator, size_t* size) {
  return Lend(iterator, &Iterator::key, size);
}

const char* updraft_iterator_value(const updraft_iterator* iterator, size_t* size) {
  return Lend(iterator, &Iterator::value, size);
}

updraft_error* updraft_iterator_status(const updraft_iterator* iterator) {
  return Call({{"iterator", iterator}}, [&] {
    UPDRAFT_RETURN_IF_ERROR(iterator->cpp.status());
    return iterator->failure;
  });
}

}  // extern "C"
}  // namespace updraft::c
