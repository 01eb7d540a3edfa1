// Single writes and batches.

#include <new>

#include "base/status.h"
#include "c/boundary.h"
#include "c/handles.h"

namespace updraft::c {
namespace {

// Calls `write` with the options that `flags` stand for, and then the family if there is one.
template <typename Write>
updraft_error* CallWrite(Arguments arguments, const updraft_family* family, uint32_t flags,
                         Write write) {
  return Call(arguments, [&] {
    if (flags != 0 && flags != UPDRAFT_WRITE_SYNC) return UnknownConstant("write flags", flags);
    const WriteOptions options = {.sync = flags == UPDRAFT_WRITE_SYNC};
    return InFamily(family, [&](auto... in) { return write(options, in...); });
  });
}

template <typename Add>
void AddToBatch(updraft_batch* batch, Arguments arguments, const updraft_family* family, Add add) {
  Change(batch, arguments, [&] { InFamily(family, add); });
}

}  // namespace

extern "C" {

updraft_error* updraft_put(updraft_db* db, const updraft_family* family, const char* key,
                           size_t key_size, const char* value, size_t value_size, uint32_t flags) {
  const auto put = [&](const WriteOptions& options, auto... in) {
    return db->cpp->Put(in..., {key, key_size}, {value, value_size}, options);
  };
  return CallWrite({{"db", db}, {"key", key, key_size}, {"value", value, value_size}}, family,
                   flags, put);
}

updraft_error* updraft_merge(updraft_db* db, const updraft_family* family, const char* key,
                             size_t key_size, const char* operand, size_t operand_size,
                             uint32_t flags) {
  const auto merge = [&](const WriteOptions& options, auto... in) {
    return db->cpp->Merge(in..., {key, key_size}, {operand, operand_size}, options);
  };
  return CallWrite({{"db", db}, {"key", key, key_size}, {"operand", operand, operand_size}}, family,
                   flags, merge);
}

updraft_error* updraft_delete(updraft_db* db, const updraft_family* family, const char* key,
                              size_t key_size, uint32_t flags) {
  const auto erase = [&](const WriteOptions& options, auto... in) {
    return db->cpp->Delete(in..., {key, key_size}, options);
  };
  return CallWrite({{"db", db}, {"key", key, key_size}}, family, flags, erase);
}

updraft_error* updraft_single_delete(updraft_db* db, const updraft_family* family, const char* key,
                                     size_t key_size, uint32_t flags) {
  return updraft_delete(db, family, key, key_size, flags);
}

updraft_error* updraft_delete_range(updraft_db* db, const updraft_family* family, const char* begin,
                                    size_t begin_size, const char* end, size_t end_size,
                                    uint32_t flags) {
  const auto erase = [&](const WriteOptions& options, auto... in) {
    return db->cpp->DeleteRange(in..., {begin, begin_size}, {end, end_size}, options);
  };
  return CallWrite({{"db", db}, {"begin", begin, begin_size}, {"end", end, end_size}}, family,
                   flags, erase);
}

updraft_error* updraft_write(updraft_db* db, const updraft_batch* batch, uint32_t flags) {
  const auto write = [&](const WriteOptions& options, auto...) -> absl::Status {
    UPDRAFT_RETURN_IF_ERROR(batch->failure);
    return db->cpp->Write(batch->cpp, options);
  };
  return CallWrite({{"db", db}, {"batch", batch}}, nullptr, flags, write);
}

updraft_batch* updraft_batch_new() { return new (std::nothrow) updraft_batch(); }

void updraft_batch_free(updraft_batch* batch) { delete batch; }

void updraft_batch_put(updraft_batch* batch, const updraft_family* family, const char* key,
                       size_t key_size, const char* value, size_t value_size) {
  AddToBatch(batch, {{"key", key, key_size}, {"value", value, value_size}}, family,
             [&](auto... in) { batch->cpp.Put(in..., {key, key_size}, {value, value_size}); });
}

void updraft_batch_merge(updraft_batch* batch, const updraft_family* family, const char* key,
                         size_t key_size, const char* operand, size_t operand_size) {
  const auto merge = [&](auto... in) {
    batch->cpp.Merge(in..., {key, key_size}, {operand, operand_size});
  };
  AddToBatch(batch, {{"key", key, key_size}, {"operand", operand, operand_size}}, family, merge);
}

void updraft_batch_delete(updraft_batch* batch, const updraft_family* family, const char* key,
                          size_t key_size) {
  AddToBatch(batch, {{"key", key, key_size}}, family,
             [&](auto... in) { batch->cpp.Delete(in..., {key, key_size}); });
}

void updraft_batch_single_delete(updraft_batch* batch, const updraft_family* family,
                                 const char* key, size_t key_size) {
  updraft_batch_delete(batch, family, key, key_size);
}

void updraft_batch_delete_range(updraft_batch* batch, const updraft_family* family,
                                const char* begin, size_t begin_size, const char* end,
                                size_t end_size) {
  const auto erase = [&](auto... in) {
    batch->cpp.DeleteRange(in..., {begin, begin_size}, {end, end_size});
  };
  AddToBatch(batch, {{"begin", begin, begin_size}, {"end", end, end_size}}, family, erase);
}

void updraft_batch_clear(updraft_batch* batch) {
  if (batch == nullptr) return;
  batch->cpp.Clear();
  batch->failure = absl::OkStatus();
}

size_t updraft_batch_bytes(const updraft_batch* batch) {
  return batch == nullptr ? 0 : batch->cpp.bytes();
}

}  // extern "C"
}  // namespace updraft::c
