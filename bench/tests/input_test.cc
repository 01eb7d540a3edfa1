// Sizes, text decoding and YCSB properties.

#include <lzma.h>

#include "bench/tests/support.h"
#include "bench/workload/ycsb.h"
#include "src/base/status.h"
#include "src/text/lines.h"
#include "src/text/text.h"

namespace updraft::bench {
namespace {

using Catch::Contains;
using Strings = std::vector<std::string>;

std::string Utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

std::string Xz(std::string_view text) {
  std::vector<uint8_t> packed(lzma_stream_buffer_bound(text.size()));
  size_t size = 0;
  REQUIRE(lzma_easy_buffer_encode(0, LZMA_CHECK_CRC32, nullptr,
                                  reinterpret_cast<const uint8_t*>(text.data()), text.size(),
                                  packed.data(), &size, packed.size()) == LZMA_OK);
  return {reinterpret_cast<const char*>(packed.data()), size};
}

absl::StatusOr<Strings> LinesOf(std::string_view bytes) {
  const ScratchDirectory scratch;
  Strings lines;
  UPDRAFT_RETURN_IF_ERROR(
      ForEachLine(scratch.Write("text", bytes), [&](uint64_t, std::string_view line) {
        lines.emplace_back(line);
        return absl::OkStatus();
      }));
  return lines;
}

absl::StatusOr<Workload> Ycsb(std::string_view text, Strings& notes) {
  const ScratchDirectory scratch;
  const auto properties = ReadProperties(scratch.Write("workload", text));
  if (!properties.ok()) return properties.status();
  return MakeYcsbWorkload(*properties, notes);
}

TEST_CASE("sizes and counts are read as people type them") {
  CHECK(ValueOf(ParseBytes("4096")) == 4096);
  CHECK(ValueOf(ParseBytes("200MiB")) == 200 * kMiB);
  CHECK(ValueOf(ParseBytes(" 1.5 g ")) == 1536 * kMiB);
  CHECK(ValueOf(ParseBytes("10MB")) == 10'000'000);
  CHECK(ValueOf(ParseCount("2.2M")) == 2'200'000);
  for (const char* bad :
       {"", "-1", "1.000", "1,000", "M", "10 parsecs", "99999999999T", "1.2.3k"}) {
    CAPTURE(bad);
    CHECK_FALSE(ParseBytes(bad).ok());
    CHECK_FALSE(ParseCount(bad).ok());
  }
  for (const char* bad : {"nan", "inf", "-0.5", "0,5"}) {
    CHECK_FALSE(ParseNumber(bad).ok());
  }
  CHECK(FormatCount(1'002'003) == "1,002,003");
  CHECK(Quote("a\x1b[2J\x9b") == "\"a\\x1b[2J\\x9b\"");
}

TEST_CASE("text reads the same however it was saved") {
  const std::string plain = "a\né\na\n\U0001f511\n";
  const std::u16string wide = u"\ufeffa\r\né\r\na\r\n\U0001f511\r\n";
  const Strings forms = {plain,
                         "\ufeff" + plain,
                         "a\r\né\r\na\r\n\U0001f511",
                         "a\ré\ra\r\U0001f511\r",
                         "\n  a\t\n\né\u00a0\n a \n\U0001f511\n\n",
                         Utf16(wide, false),
                         Utf16(wide, true),
                         Xz(plain),
                         Xz("a\né\n") + Xz("a\n\U0001f511\n"),
                         Xz(Utf16(wide, false))};
  for (const std::string& form : forms) {
    CAPTURE(Escape(form));
    CHECK(ValueOf(LinesOf(form)) == Strings{"a", "é", "a", "\U0001f511"});
  }
}

TEST_CASE("lines and characters may straddle the reader's buffers") {
  std::u16string wide = u"\ufeff";
  Strings expected(30'000, "\U0001f511x");
  for (size_t line = 0; line < expected.size(); ++line) {
    wide += u"\U0001f511x\r\n";
  }
  CHECK((ValueOf(LinesOf(Xz(Utf16(wide, true)))) == expected));
}

TEST_CASE("malformed text is refused with the cause and the line") {
  CHECK_THAT(ErrorOf(LinesOf(Utf16(u"a\n", false))), Contains("byte-order mark"));
  CHECK_THAT(ErrorOf(LinesOf(Utf16(u"\ufeffa\nb", false) + "c")),
             Contains("line 2") && Contains("cut short"));
  CHECK_THAT(ErrorOf(LinesOf(std::string(kLineBytesMax + 1, 'k'))), Contains("longer than"));
  std::string packed = Xz("a\nb\nc\n");
  CHECK_THAT(ErrorOf(LinesOf(packed.substr(0, packed.size() - 8))), Contains("cut short"));
  packed[packed.size() / 2] ^= 1;
  CHECK_THAT(ErrorOf(LinesOf(packed)), Contains("damaged"));
}

TEST_CASE("YCSB properties have YCSB's syntax and defaults") {
  Strings notes;
  const Workload workload = ValueOf(
      Ycsb("# comment \\\nrecordcount = bad\n! comment\nrecordcount: 50\noperationcount 7\\\n  0\n"
           "insertproportion=0.5\nrocksdb.dir=C:\n",
           notes));
  CHECK(workload.records == 50);
  CHECK(workload.operations == 70);
  CHECK(workload.weights.values == std::array<double, kOperationKinds>{0.95, 0.05, 0.5});
  CHECK(workload.distribution == Distribution::kUniform);
  CHECK(workload.value.least_bytes() == 1000);
  CHECK(workload.value.most_bytes() == 1000);
  CHECK(workload.threads == 1);
  REQUIRE(notes.size() == 1);
  CHECK_THAT(notes[0], Contains("line 8") && Contains("rocksdb.dir"));
}

TEST_CASE("a YCSB property that cannot be honoured is refused by name") {
  const auto [line, message] = GENERATE(table<std::string, std::string>({
      {"recordcont=5", "line 2: the property \"recordcont\""},
      {"insertstart=5", "line 2: insertstart"},
      {"fieldlengthdistribution=histogram", "line 2: fieldlengthdistribution"},
      {"measurement.interval=both", "line 2: measurement.interval"},
      {"readproportion=0,5", "line 2: readproportion: \"0,5\""},
      {"hotspotdatafraction=2", "line 2: hotspotdatafraction: must be at most 1"},
      {"threadcount", "line 2: expected name=value"},
      {"insertcount=5", "insertcount"},
      {"minscanlength=2000", "minscanlength"},
      {"fieldlength=1", "fieldlength"},
      {"readproportion=0\nupdateproportion=0", "all zero"},
  }));
  Strings notes;
  CHECK_THAT(ErrorOf(Ycsb("recordcount=10\n" + line, notes)), Contains(message));
}

}  // namespace
}  // namespace updraft::bench
