// load, of tab- and comma-separated files.

#include <updraft/db.h>

#include <map>

#include "tools/tests/shell.h"

namespace updraft::test {
namespace {

using LoadedRecords = std::map<std::string, std::string>;

class TableShell : public Shell {
 public:
  int Load(const std::string& text, const std::string& flags = "") {
    scratch.Write("input", text);
    return Run("updraft load db input " + flags);
  }

  LoadedRecords Loaded() const {
    const auto db = Ok(DB::Open({.fast_dir = scratch / "db", .read_only = true}));
    LoadedRecords records;
    Iterator iterator = db->NewIterator();
    for (iterator.SeekToFirst(); iterator.Valid(); iterator.Next()) {
      records.emplace(iterator.key(), iterator.value());
    }
    Ok(iterator.status());
    return records;
  }
};

TEST_CASE_METHOD(TableShell, "a table loads however it was saved") {
  const std::string text = GENERATE(
      as<std::string>(), "a\t1\né\t2\n", "a,1\né,2", "a;1\r\né;2\r\n", "a,1\ré,2\r",
      "a,1\r\r\né,2\n", "\ufeffa,1\né,2\n", "\xff\xfe\x61\0\t\0\x31\0\r\0\n\0\xe9\0\t\0\x32\0"s,
      "\xfe\xff\0a\0,\0\x31\0\n\0\xe9\0,\0\x32"s, "\n\na,1\n  \n,\né,2\n\n", "a,1,\né,2,\n",
      "\"a\",\"1\"\n\"é\",\"2\"\n", "sep=;\na;1\né;2\n", "Key, Value\na,1\né,2\n",
      "value,note,key\n1,x,a\n2,y,é\n");
  CAPTURE(text);
  REQUIRE(Load(text) == 0);
  CHECK(Loaded() == LoadedRecords{{"a", "1"}, {"é", "2"}});
}

TEST_CASE_METHOD(TableShell, "fields keep every byte, and what is in doubt gets a note") {
  using Case = std::tuple<std::string, std::string, LoadedRecords, std::string>;
  const auto [text, flags, records, note] = GENERATE(values<Case>({
      {"\"a,b\",\"say \"\"hi\"\"\r\n\nend\"\n", "", {{"a,b", "say \"hi\"\r\n\nend"}}, ""},
      {"a,\"x\ty;z\"\n", "", {{"a", "x\ty;z"}}, ""},
      {"a,b\tC:\\new,{\"x\":1}\n", "", {{"a,b", "C:\\new,{\"x\":1}"}}, ""},
      {"a;1,5\nb;2\n", "", {{"a", "1,5"}, {"b", "2"}}, ""},
      {"a;1,5\n", "--format semicolon", {{"a", "1,5"}}, ""},
      {"a;1,5\n", "--format csv", {{"a;1", "5"}}, ""},
      {"a,1\na,2\nb,\n", "", {{"a", "2"}, {"b", ""}}, ""},
      {"a\t\"x\ny\"\n", "", {{"a", "x\ny"}}, "line 1: the quotes around a field were removed"},
      {"a\t\"caf\xe9\"\n", "--literal", {{"a", "\"caf\xe9\""}}, ""},
      {"a, 1\nb ,2\n", "", {{"a", " 1"}, {"b ", "2"}}, "line 1 and 1 more: the spaces"},
      {"a,1\n,2\n", "", {{"a", "1"}, {"", "2"}}, "line 2: the key is empty"},
      {"a,1\n,\n", "", {{"a", "1"}}, "line 2: skipped"},
      {"key,value\na,1\n", "", {{"a", "1"}}, "line 1: skipped as a header"},
      {"key,value,note\na,1,x\n", "", {{"a", "1"}}, "other than key and value were left out"},
      {"key,value\n", "--no-header", {{"key", "value"}}, ""},
      {"a,1\nkey,value\n", "", {{"a", "1"}, {"key", "value"}}, "line 2: looks like a header"},
      {"fruit,colour\n", "", {{"fruit", "colour"}}, "if it is a header, pass --header"},
      {"id,name\n7,Ada\n", "--header", {{"7", "Ada"}}, ""},
      {"0x61\t0x62\n", "--format tsv", {{"0x61", "0x62"}}, ""},
  }));
  CAPTURE(text);
  REQUIRE(Load(text, flags) == 0);
  CHECK_THAT(err, Contains(note));
  if (note.empty()) CHECK_THAT(err, !Contains("line "));
  CHECK(Loaded() == records);
}

TEST_CASE_METHOD(TableShell, "a bad line stops the load, which says what it kept") {
  const auto [line, cause] = GENERATE(table<std::string, std::string>({
      {"oops", "\"oops\" has no comma"},
      {"c,1,000", "has 3 fields, not 2"},
      {"c,\"open", "a quote is never closed"},
      {"c,\"5\" disk", "\" disk\" follows a closing quote"},
      {"c,caf\xe9", R"("c,caf\xe9" is not UTF-8)"},
      {"c,1\0"s, "holds a NUL byte"},
      {"c,1\r2", "holds a lone carriage return"},
      {"\ufeffc,1", "starts with a byte-order mark"},
      {std::string(kMaxKeyBytes + 1, 'k') + ",1", "the key is longer than 64 KiB"},
  }));
  CHECK(Load("a,1\nb,\"2\n3\"\n\n" + line + "\nd,4\n") == 3);
  CHECK_THAT(err, Contains("input: line 5: " + cause));
  CHECK_THAT(err, Contains("loaded 2 records into db, up to line 3, and nothing after it"));
  CHECK(Loaded() == LoadedRecords{{"a", "1"}, {"b", "2\n3"}});
}

TEST_CASE_METHOD(TableShell, "input that is in doubt from the start creates nothing") {
  const auto [text, cause] = GENERATE(table<std::string, std::string>({
      {"", "it is empty"},
      {"just words\n", "line 1: \"just words\" has no"},
      {"a;1,5\nb;2,5\n", "cannot tell what separates"},
      {"a\tb,1\nc,2\n", "cannot tell what separates"},
      {"a\tb\tc, d\n", "line 1: has 3 fields"},
      {"id,name\n7,Ada\n", "pass --header or --no-header"},
      {"Report,\nkey,value\na,1\n", "line 2: looks like a header under a title"},
      {"Report,\n,\na,1\n", "line 2: this empty row and the one above look like a title"},
      {"a, \"1\"\n", "has a space before its quote"},
      {"key,value,note\na,1\n", "line 2: has 2 fields, but the header has 3"},
      {"0x61\t0x62\n", "pass --hex"},
      {"a\0,\0\x31\0"s, "UTF-16 without a byte-order mark"},
      {"\xff\xfe\x61\0,\0\x31"s, "UTF-16 text is cut short"},
      {"\x1f\x8b\x08", "gzip data is cut short"},
  }));
  CHECK(Load(text) == 3);
  CHECK_THAT(err, Contains(cause));
  CHECK(!Exists("db"));
}

TEST_CASE_METHOD(Shell, "a file that cannot be read creates nothing") {
  CHECK(Run(GENERATE("updraft load db typo", "updraft put db a --value-file typo")) == 3);
  CHECK_THAT(err, Contains("typo: cannot open it: No such file"));
  CHECK(!Exists("db"));
}

TEST_CASE_METHOD(TableShell, "a line ending may straddle two reads") {
  const std::string value(64 * kKiB - GENERATE(2, 3, 4), 'v');
  CHECK(Load("a," + value + "\r\r\noops\r\n") == 3);
  CHECK_THAT(err, Contains("line 2:"));
  CHECK((Loaded() == LoadedRecords{{"a", value}}));
}

}  // namespace
}  // namespace updraft::test
