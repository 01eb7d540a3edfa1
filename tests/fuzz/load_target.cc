#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tests/fuzz/targets.h"
#include "tests/support/bytes_in_memory.h"
#include "tests/support/expect.h"
#include "tools/cli/record_reader.h"

namespace updraft::fuzz {
namespace {

// The first byte stands for the flags of `load`.
void FeedLoad(std::string_view input) {
  if (input.empty()) return;
  const unsigned flags = static_cast<unsigned char>(input.front());
  cli::InputOptions options{.hex = (flags & 1) != 0, .literal = (flags & 2) != 0};
  if ((flags & 4) != 0) options.has_header = (flags & 8) != 0;
  if ((flags & 16) != 0) options.format = static_cast<cli::InputFormat>(flags >> 5 & 3);
  cli::RecordReader reader(std::make_unique<test::BytesInMemory>(input.substr(1)), options);
  cli::Record record;
  for (size_t count = 1; reader.Next(record).value_or(false); ++count) {
    test::Expect(count < input.size(), "each record takes some input");
  }
  reader.Notes();
}

std::vector<std::string> LoadSeeds() {
  using std::string_literals::operator""s;
  return {"\0000x61 ==> 0x62\n0x ==> 0x00FF\nKeys in range: 2\n"s,
          "\0key,value\r\na,\"two\nlines, \"\"quoted\"\"\"\r\nb,2\r\n"s,
          "\0\xef\xbb\xbfsep=;\nk;v\n\n# note\nl;w\n"s,
          "\0$'a\\x00\\n'\tplain\nb\t$'\\''\n"s,
          "\0\xff\xfek\0\t\0\x3d\xd8\x00\xde\n\0"s,
          "\0010x61\t0x62\n"s};
}

}  // namespace

Target LoadTarget() { return {"load", FeedLoad, LoadSeeds}; }

}  // namespace updraft::fuzz
