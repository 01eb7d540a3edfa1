// Dumps, to and from the ldb of Debian's rocksdb-tools.

#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>

#include "tools/tests/shell.h"

namespace updraft::test {
namespace {

TEST_CASE_METHOD(Shell, "data goes from RocksDB to Updraft and back") {
  const std::string large = Random(1).Bytes(3 * kMiB);
  const std::string dump = "0x ==> 0x01\n0x00 ==> 0x\n0x000A0D ==> 0xFF00\n0x203D3D3E20 ==> 0x" +
                           absl::AsciiStrToUpper(absl::BytesToHexString(large)) + "\n" +
                           DumpLines(500) + "0xFFFE ==> 0x00\nKeys in range: 505\n";
  scratch.Write("seed", dump);
  Output("ldb --db=old load --hex --create_if_missing <seed");

  Output("ldb --db=old dump --hex | updraft load new");
  CHECK_THAT(err, Contains("loaded 505 records into new") && !Contains("warning"));
  CHECK(Output("updraft get new ''") == "\1");
  CHECK((Output("updraft get new ' ==> '") == large));
  CHECK(Run("updraft dump new | cmp - seed") == 0);

  // It would print a warning for a line that it cannot read.
  CHECK(Output("updraft dump new | ldb --db=back load --hex --create_if_missing").empty());
  CHECK(Run("ldb --db=back dump --hex | cmp - seed") == 0);
}

TEST_CASE_METHOD(Shell, "an empty database goes both ways") {
  Output("ldb --db=old load --create_if_missing; ldb --db=old dump --hex | updraft load new");
  CHECK(Output("updraft scan new").empty());
  CHECK(Output("updraft dump new | ldb --db=back load --hex --create_if_missing\n"
               "ldb --db=back dump --hex") == "Keys in range: 0\n");
}

TEST_CASE_METHOD(Shell, "a slip with ldb creates nothing") {
  Output("ldb --db=old put --create_if_missing a,b c");
  const auto [script, cause] = GENERATE(table<std::string, std::string>({
      {"(ldb --db=typo dump --hex; true) | updraft load new", "standard input: it is empty"},
      {"ldb --db=old dump | updraft load new", "ldb dump --hex"},
      {"ldb --db=old dump --key_hex | updraft load new", "ldb dump --hex"},
      {"updraft put old a 1", "old is a RocksDB database"},
  }));
  CHECK(Run(script) == 3);
  CHECK_THAT(err, Contains(cause));
  CHECK(!Exists("new"));
}

TEST_CASE_METHOD(Shell, "a dump that is not whole is noticed") {
  const auto [tail, code, message] = GENERATE(table<std::string, int, std::string>({
      {"", 0, "warning: the dump may be cut off"},
      {"0x62 ==> 0x32", 3, "line 2: the dump is cut off"},
      {"0x62 ==> 0x323\n", 3, "line 2: \"0x323\" is not 0x and pairs of hex digits"},
      {"Failed: IO error\n", 3, "line 2: \"Failed: IO error\" is not of the form"},
      {"Keys in range: 2\n", 3, "line 2: the dump says that it has 2 keys, but it has 1"},
  }));
  scratch.Write("dump", "0x61 ==> 0x31\n" + tail);
  CHECK(Run("updraft load db dump") == code);
  CHECK_THAT(err, Contains(message) && Contains("loaded 1 record into db"));
  CHECK(Output("updraft scan db") == "a\t1\n");
}

TEST_CASE_METHOD(Shell, "dumps may be joined, and saved by Windows") {
  scratch.Write("dump",
                "0x61 ==> 0x31\r\nKeys in range: 1\r\n\r\n0x62 ==> 0xff\r\nKeys in range: 1");
  CHECK(Output("iconv -t utf-16 dump | updraft load db; updraft scan db") == "a\t1\nb\t$'\\xff'\n");
  CHECK_THAT(err, !Contains("warning"));
}

}  // namespace
}  // namespace updraft::test
