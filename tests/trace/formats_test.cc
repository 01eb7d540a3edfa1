// Other programs' traces.

#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "tests/support/rocksdb_trace.h"
#include "tests/trace/support.h"

namespace updraft::test {
namespace {

std::string AsUtf16(std::string_view ascii) {
  std::string bytes = "\xff\xfe";
  for (const char letter : ascii) {
    bytes += {letter, '\0'};
  }
  return bytes;
}

std::string Replaced(std::string text, std::string_view from, std::string_view to) {
  for (size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

Strings AsPeopleSaveIt(const std::string& text) {
  return {"\ufeff" + text,
          AsUtf16(Replaced(text, "\n", "\r\n")),
          Replaced(text, "\n", "\r"),
          text.substr(0, text.size() - 1),
          "\n" + Replaced(text, "\n", "\n\n"),
          Replaced(text, "\n", ",,\n,,\n"),
          "Reads of the shop\n# exported on Monday\n\n" + text,
          "sep=;\n" + Replaced(text, ",", ";"),
          Replaced(text, ",", "\t"),
          Replaced(text, ",", " | "),
          Replaced(text, ",", "   "),
          "\"" + Replaced(Replaced(text.substr(0, text.size() - 1), ",", "\",\""), "\n", "\"\n\"") +
              "\"\n"};
}

TEST_CASE("both versions of RocksDB's traces give the same queries") {
  const std::string version = GENERATE("0.1", "0.2");
  const ReadTrace trace(SampleRocksDbTrace(version).End());
  CHECK(trace.info.format == "RocksDB " + version);
  CHECK(trace.queries == Strings{"get a", "seek b in 2", "seek_for_prev c", "put d size 3 with 123",
                                 "merge e in 2 size 1 with 4", "delete f in 2", "single_delete g",
                                 "delete_range h with j"});
  CHECK(trace.micros == std::vector<uint64_t>{10, 20, 30, 40, 40, 40, 40, 40});
  CHECK(trace.warnings.empty());
}

TEST_CASE("a RocksDB trace that is cut anywhere gives a prefix and a warning") {
  const std::string bytes = SampleRocksDbTrace("0.2").End();
  const Strings all = ReadTrace(bytes).queries;
  for (size_t size = 29; size < bytes.size(); ++size) {
    const ReadTrace cut(bytes.substr(0, size));
    CHECK(std::equal(cut.queries.begin(), cut.queries.end(), all.begin()));
    CHECK_THAT(cut.queries.empty() ? cut.error : cut.warnings, Contains("cut short"));
  }
}

TEST_CASE("MultiGets are read, and malformed RocksDB records are refused by their offset") {
  using T = RocksDbTrace;
  const auto multi_get = [](uint32_t count) {
    return T::Fixed(uint64_t{0x700}) + T::Fixed(count) + T::Sized(T::Fixed(0U) + T::Fixed(3U)) +
           T::Sized(T::Sized("a") + T::Sized("b"));
  };
  const ReadTrace trace(T("0.2").Add(13, multi_get(2)).Add(12, "other").End());
  CHECK(trace.queries == Strings{"multi_get a", "multi_get b in 3"});
  CHECK_THAT(trace.warnings, Contains("1 records are not queries"));

  const std::string put = "\x01" + T::Sized("k") + T::Sized("v");
  for (const std::string& bytes :
       {T("0.2").Add(13, multi_get(3)).End(), T("0.1").Add(13, multi_get(2)).End(),
        T("0.2").Read(4, 0x30, 0, "a").End(), T("0.2").Write(2, put).End(),
        T("0.2").Write(0, put).End(), T("0.1").Write(1, put.substr(0, 4)).End(),
        T("0.1").Add(3, "short").End()}) {
    CHECK_THAT(ReadTrace(bytes).error, Contains("at byte 71") && Contains("malformed"));
  }
  CHECK_THAT(ReadTrace(T("0.2").Write(1, "\x14").End()).error, Contains("unknown tag 0x14"));
  CHECK_THAT(ReadTrace(T("0.3").End()).error, Contains("\"0.3\""));
}

TEST_CASE("Twitter's rows read the same however they were saved") {
  const std::string clean =
      "5,q:a,17,213,4,get,0\n5,q:b,16,0,7,gets,0\n6,q:b,16,27,1,add,60\n6,q:b,16,2,1,incr,0\n8,q:a,"
      "17,0,4,delete,0\n";
  const ReadTrace trace(clean);
  CHECK(trace.info.format == "Twitter CSV");
  CHECK(trace.queries == Strings{"get q:a size 213", "get q:b missed", "put q:b size 27",
                                 "merge q:b size 2", "delete q:a"});
  CHECK(trace.micros.back() == 3'000'000);
  Strings forms = AsPeopleSaveIt(clean);
  forms.push_back("Timestamp,Anonymized key,Key size,Value size,Client id,Operation,TTL\n" + clean);
  forms.push_back(Replaced(clean, "get", "GET"));
  forms.push_back("```csv\n" + Replaced(clean, "213", "213.0") + "```\n");
  for (const std::string& form : forms) {
    CAPTURE(form);
    CHECK(ReadTrace(form).queries == trace.queries);
  }
}

TEST_CASE("no key of Twitter's is taken for a header, for columns or for quotes") {
  for (const std::string key : {"key", "key1", "Key:7", "size", "a,b,,c", "\"a\"b", "a\"", "a,"}) {
    const std::string row = "1," + key + ",5,9,1,set,0\n";
    CHECK(ReadTrace(row + row).queries == Strings(2, "put " + key + " size 9"));
  }
  CHECK(ReadTrace("key1\nkey2\n").queries == Strings{"get key1", "get key2"});
}

TEST_CASE("Meta's rows are read by their header, and repeated by their count") {
  const std::string header = "op_time,key,key_size,op,op_count,size,ttl\n";
  const std::string rows = "7,a,48,GET,2,87,0\n7,b,24,GET_LEASE,1,0,0\n8,b,24,SET_LEASE,1,5,9\n";
  const Strings expected = {"get a size 87", "get a size 87", "get b missed", "put b size 5"};
  CHECK(ReadTrace(header + rows).info.format == "Meta CSV");
  Strings forms = AsPeopleSaveIt(header + rows);
  forms.push_back(header + Replaced(rows, "\n8", "\n" + header + "8"));
  forms.emplace_back("KEY,Op,Size,OP_COUNT\na,get,87,2\nb,get,0,1\nb,set,5,1\n");
  for (const std::string& form : forms) {
    CAPTURE(form);
    CHECK(ReadTrace(form).queries == expected);
  }
}

TEST_CASE("a list of keys reads the same however it was saved") {
  const std::string clean = "12\n7\n12\n300\n";
  Strings forms = AsPeopleSaveIt(clean);
  forms.insert(forms.end(), {"Key\n" + clean, "page\n" + clean, "Top pages\nkey\n" + clean,
                             " 12\t\n7\u00a0\n12;\n300 \n"});
  for (const std::string& form : forms) {
    CAPTURE(form);
    CHECK(ReadTrace(form).queries == Strings{"get 12", "get 7", "get 12", "get 300"});
  }
  CHECK_THAT(ReadTrace("page\n" + clean).warnings,
             Contains("line 1, \"page\", was taken for a title"));
  CHECK(ReadTrace("page\nPage\n").queries == Strings{"get page", "get Page"});
  CHECK(ReadTrace("key\n a, b\n", {.literal = true}).queries == Strings{"get key", "get  a, b"});
}

TEST_CASE("text that cannot be read gets its cause and its line") {
  const std::string row = "5,a,1,2,3,get,0\n";
  const auto [text, line, cause] = GENERATE_COPY(table<std::string, int, std::string>({
      {"a\r\n\r\nb,c\r\n", 3, "one key a line"},
      {"1,2\n3,4\n", 1, "header"},
      {"```csv\na\n```\n", 1, "Markdown"},
      {"a\n\x1b[1mb\n", 2, "escape code"},
      {AsUtf16("a\n").substr(2), 1, "byte-order mark"},
      {std::string(70'000, 'k'), 1, "longer than"},
      {row + "5,a,1,2,3,got,0\n" + row, 2, "\"got\" is not an operation"},
      {row + "5,a,1,2.5,3,get,0\n", 2, "size \"2.5\""},
      {"noon,a,1,2,3,get,0\n" + row, 1, "time \"noon\""},
      {row + "5,a,1\n" + row, 2, "3 columns, not 7"},
      {row + "5,a,\"\",1,2,3,get,0\n", 2, "8 columns, not 7"},
      {"key1,get\nkey2,put\n", 1, "header"},
      {"key,op\n,get\n", 2, "no key"},
      {"key,op\na,get,more\n", 2, "3 columns, not 2"},
  }));
  CHECK_THAT(ReadTrace(text).error, Contains(fmt::format("line {}:", line)) && Contains(cause));
}

TEST_CASE("a row that is cut off is left out, with a warning") {
  const ReadTrace trace("5,a,1,2,3,get,0\n5,b,1,2,3,ge");
  CHECK(trace.queries == Strings{"get a size 2"});
  CHECK_THAT(trace.warnings, Contains("line 2") && Contains("cut short"));
  CHECK(ReadTrace(AsUtf16("a\nb") + "c").queries == Strings{"get a"});
  CHECK_THAT(ReadTrace(" \n").error, Contains("no queries"));
}

TEST_CASE("long traces and long keys pass through the reader's batches whole") {
  std::string text = "key,family\n";
  Strings expected;
  for (int row = 0; row < 40'000; ++row) {
    const std::string key = std::to_string(row) + std::string(row % 500 == 0 ? 60'000 : 0, 'k');
    text += fmt::format("{},f{}\n", key, row / 9000);
    expected.push_back(fmt::format("get {} in f{}", key, row / 9000));
  }
  CHECK((ReadTrace(text).queries == expected));
}

TEST_CASE("a reader can keep to one family, and stop early") {
  const std::string bytes = SampleRocksDbTrace("0.2").End();
  CHECK(ReadTrace(bytes, {.family = "2", .most_queries = 2}).queries ==
        Strings{"seek b in 2", "merge e in 2 size 1 with 4"});
  CHECK_THAT(ReadTrace(bytes, {.family = "birds"}).error, Contains("\"birds\""));
}

}  // namespace
}  // namespace updraft::test
