#include "trace/classify/key_file_tail.h"

#include <algorithm>
#include <span>
#include <string_view>
#include <utility>

#include "base/status.h"
#include "text/lines.h"
#include "text/text.h"
#include "text/unpack.h"
#include "text/utf8.h"
#include "trace/formats/key_line.h"

namespace updraft::trace {
namespace {

constexpr size_t kTailReadBytes = 256 * kKiB;
constexpr size_t kKeysNumberedAtOnce = 128;

}  // namespace

std::unique_ptr<KeyFileTail> KeyFileTail::Open(const std::filesystem::path& path,
                                               uint64_t first_key_offset, bool literal) {
  std::error_code error;
  const uint64_t bytes = std::filesystem::file_size(path, error);
  if (error) return nullptr;
  auto file = DefaultFileSystem()->OpenFile(path, IoMode::kBuffered);
  if (!file.ok()) return nullptr;
  std::string start(8, '\0');
  start.resize((*file)->Read(0, start).value_or(0));
  if (IsPacked(start) || start.starts_with("\xff\xfe") || start.starts_with("\xfe\xff"))
    return nullptr;

  auto tail = std::make_unique<KeyFileTail>();
  tail->file_ = *std::move(file);
  tail->literal_ = literal;
  tail->begin_ = first_key_offset + (start.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0);
  tail->offset_ = std::max(bytes, tail->begin_);
  return tail;
}

absl::Status KeyFileTail::ReadEarlierText() {
  if (text_.size() > kLineBytesMax) return Invalid("a line is too long");
  const size_t count = std::min<uint64_t>(kTailReadBytes, offset_ - begin_);
  offset_ -= count;
  text_.insert(0, count, '\0');
  UPDRAFT_ASSIGN_OR_RETURN(const size_t read, file_->Read(offset_, std::span(text_).first(count)));
  return read == count ? absl::OkStatus() : Invalid("it shrank while being read");
}

// Stops early where the text at hand runs out.
absl::Status KeyFileTail::NumberSomeKeys(size_t most, std::vector<KeyId>& records) {
  queries_.clear();
  std::string scratch;
  size_t end = text_.size();
  bool needs_text = false;
  while (queries_.size() < most && scratch.empty() && (end > 0 || offset_ > begin_)) {
    size_t begin = end;
    while (begin > 0 && text_[begin - 1] != '\n' && text_[begin - 1] != '\r') {
      --begin;
    }
    needs_text = begin == 0 && offset_ > begin_;
    if (needs_text) break;
    const std::string_view line(text_.data() + begin, end - begin);
    UPDRAFT_ASSIGN_OR_RETURN(const auto key, KeyOfLine(line, literal_, scratch));
    if (key) queries_.push_back({.key = *key});
    end = begin == 0 ? 0 : begin - 1;
  }
  keys_.Number(queries_, ids_);
  records.insert(records.end(), ids_.begin(), ids_.end());
  text_.resize(end);
  return needs_text ? ReadEarlierText() : absl::OkStatus();
}

absl::Status KeyFileTail::ReadBack(uint64_t place, size_t count, std::vector<KeyId>& records) {
  UPDRAFT_CHECK(place == next_place_);
  next_place_ += count;
  records.clear();
  while (records.size() < count && (!text_.empty() || offset_ > begin_)) {
    const size_t most = std::min(count - records.size(), kKeysNumberedAtOnce);
    UPDRAFT_RETURN_IF_ERROR(NumberSomeKeys(most, records));
  }
  return absl::OkStatus();
}

}  // namespace updraft::trace
