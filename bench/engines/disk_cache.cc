#include "bench/engines/disk_cache.h"

#include <pthread.h>

#include <algorithm>
#include <cstring>
#include <span>
#include <utility>

#include "bench/device/traffic.h"
#include "src/base/status.h"

namespace updraft::bench {
namespace {

constexpr uint64_t kLeastRegions = 128;
constexpr uint64_t kLeastRegionBytes = uint64_t{64} << 10;
// New records leave room for those that a reclaimed region keeps.
constexpr size_t kMostUnwrittenForNew = 2;
constexpr size_t kMostUnwritten = 4;

struct CachedHeader {
  uint32_t key_bytes_and_one = 0;
  uint32_t value_bytes = 0;
};

struct CachedRecord {
  size_t bytes() const { return sizeof(CachedHeader) + key.size() + value.size(); }

  std::string_view key;
  std::string_view value;
};

// The one that `bytes` start with, if any.
std::optional<CachedRecord> ParseCached(std::string_view bytes) {
  CachedHeader header;
  if (bytes.size() < sizeof(header)) return std::nullopt;
  std::memcpy(&header, bytes.data(), sizeof(header));
  bytes.remove_prefix(sizeof(header));
  const size_t key_bytes = header.key_bytes_and_one - 1;
  if (header.key_bytes_and_one == 0 || key_bytes + header.value_bytes > bytes.size()) {
    return std::nullopt;
  }
  return CachedRecord{bytes.substr(0, key_bytes), bytes.substr(key_bytes, header.value_bytes)};
}

CachePlace PlaceIn(uint64_t region, uint64_t offset, uint64_t bytes) {
  CachePlace place = {};
  place.region = region;
  place.offset = offset;
  place.bytes = bytes;
  return place;
}

template <typename Pages>
std::span<char> BytesOfPages(Pages& pages) {
  return {reinterpret_cast<char*>(pages.data()), pages.size() * kDirectIoAlignment};
}

uint64_t RegionBytesFor(uint64_t cache_bytes) {
  const uint64_t bytes =
      std::clamp(cache_bytes / kLeastRegions, kLeastRegionBytes, CachePlace::kMostRegionBytes / 2);
  return bytes - bytes % kDirectIoAlignment;
}

}  // namespace

absl::StatusOr<std::unique_ptr<DiskCache>> DiskCache::Open(Config config) {
  UPDRAFT_ASSIGN_OR_RETURN(const std::vector<FileInfo> files, config.files->List(config.directory));
  for (const FileInfo& file : files) {
    if (!file.name.ends_with(kCacheSuffix)) continue;
    UPDRAFT_RETURN_IF_ERROR(config.files->DeleteFile(config.directory / file.name));
  }
  return std::unique_ptr<DiskCache>(new DiskCache(std::move(config)));
}

DiskCache::DiskCache(Config config)
    : config_(std::move(config)),
      region_bytes_(RegionBytesFor(config_.bytes)),
      index_(config_.bytes / config_.mean_record_bytes),
      writer_([this] { WriteUntilStopped(); }) {
  pthread_setname_np(writer_.native_handle(), "disk-cache");
}

DiskCache::~DiskCache() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  region_filled_.notify_one();
  writer_.join();
}

std::filesystem::path DiskCache::PathOf(const Region& region) const {
  return config_.directory / std::to_string(region.number).append(kCacheSuffix);
}

absl::Status DiskCache::failure() {
  const std::lock_guard lock(mutex_);
  return failure_;
}

std::optional<DiskCache::Region> DiskCache::Find(CachePlace place) {
  const std::lock_guard lock(mutex_);
  if (regions_.empty()) return std::nullopt;
  place.region -= regions_.front().number;  // It wraps round as the number did.
  if (place.region >= regions_.size()) return std::nullopt;
  return regions_[place.region];
}

absl::StatusOr<bool> DiskCache::Get(std::string_view key, std::string& value) {
  const std::optional<CachePlace> place = index_.Find(HashOf(key));
  const std::optional<Region> region = place ? Find(*place) : std::nullopt;
  if (!region) return false;

  const uint64_t offset = place->offset;
  const char* start = nullptr;
  if (region->memory != nullptr) {
    start = &BytesOfPages(*region->memory)[offset];
  } else {
    thread_local Pages pages;
    const uint64_t skipped = offset % kDirectIoAlignment;
    const size_t count = (skipped + place->bytes + kDirectIoAlignment - 1) / kDirectIoAlignment;
    if (pages.size() < count) pages.resize(count);
    const std::span<char> buffer = BytesOfPages(pages).first(count * kDirectIoAlignment);
    UPDRAFT_RETURN_IF_ERROR(region->file->Read(offset - skipped, buffer).status());
    start = &buffer[skipped];
  }
  const std::optional<CachedRecord> record = ParseCached({start, place->bytes});
  if (!record || record->key != key) return false;
  value.assign(record->value);
  return true;
}

void DiskCache::Offer(std::string_view key, std::string_view value, uint32_t generation) {
  const uint64_t hash = HashOf(key);
  if (!index_.NoteMiss(hash)) return;
  if (const std::optional<CachePlace> place = Append(key, value, kMostUnwrittenForNew)) {
    index_.Add(hash, generation, *place);
  }
}

std::optional<CachePlace> DiskCache::Append(std::string_view key, std::string_view value,
                                            size_t most_unwritten) {
  const size_t bytes = CachedRecord{key, value}.bytes();
  if (bytes > region_bytes_) return std::nullopt;
  const std::lock_guard lock(mutex_);
  if (regions_.empty() || appended_bytes_ + bytes > region_bytes_) {
    if (unwritten_ >= most_unwritten) return std::nullopt;
    regions_.push_back(
        {next_number_++, std::make_shared<Pages>(region_bytes_ / kDirectIoAlignment)});
    appended_bytes_ = 0;
    if (++unwritten_ > 1) region_filled_.notify_one();
  }
  const CachedHeader header{static_cast<uint32_t>(key.size() + 1),
                            static_cast<uint32_t>(value.size())};
  char* const start = &BytesOfPages(*regions_.back().memory)[appended_bytes_];
  std::memcpy(start, &header, sizeof(header));
  std::ranges::copy(value, std::ranges::copy(key, start + sizeof(header)).out);
  appended_bytes_ += bytes;
  return PlaceIn(regions_.back().number, appended_bytes_ - bytes, bytes);
}

void DiskCache::WriteUntilStopped() {
  std::unique_lock lock(mutex_);
  while (failure_.ok()) {
    region_filled_.wait(lock, [this] { return stopping_ || unwritten_ > 1; });
    if (stopping_) return;
    const size_t written = regions_.size() - unwritten_;
    const bool is_full = written > 0 && (written + 1) * region_bytes_ > config_.bytes;
    const Region region = regions_[is_full ? 0 : written];
    lock.unlock();
    const absl::Status status = is_full ? Reclaim(region) : WriteOut(region);
    lock.lock();
    failure_ = status;
  }
}

absl::Status DiskCache::WriteOut(const Region& region) {
  const std::span<char> bytes = BytesOfPages(*region.memory);
  UPDRAFT_ASSIGN_OR_RETURN(const auto output,
                           config_.files->CreateFile(PathOf(region), config_.mode));
  UPDRAFT_RETURN_IF_ERROR(output->Append({bytes.data(), bytes.size()}));
  UPDRAFT_ASSIGN_OR_RETURN(auto file, config_.files->OpenFile(PathOf(region), config_.mode));
  const std::lock_guard lock(mutex_);
  regions_[regions_.size() - unwritten_--] = {.number = region.number, .file = std::move(file)};
  return absl::OkStatus();
}

absl::Status DiskCache::Reclaim(const Region& region) {
  Pages pages(region_bytes_ / kDirectIoAlignment);
  const std::span<char> buffer = BytesOfPages(pages);
  UPDRAFT_RETURN_IF_ERROR(region.file->Read(0, buffer).status());
  const std::string_view bytes(buffer.data(), buffer.size());
  size_t offset = 0;
  while (const std::optional<CachedRecord> record = ParseCached(bytes.substr(offset))) {
    index_.Evict(HashOf(record->key), PlaceIn(region.number, offset, 0), [&](bool was_hit) {
      return was_hit ? Append(record->key, record->value, kMostUnwritten) : std::nullopt;
    });
    offset += record->bytes();
  }
  {
    const std::lock_guard lock(mutex_);
    regions_.pop_front();
  }
  return config_.files->DeleteFile(PathOf(region));
}

}  // namespace updraft::bench
