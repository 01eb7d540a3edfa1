// verify and repair.

#include <string>

#include "tools/tests/shell.h"

namespace updraft::test {
namespace {

TEST_CASE_METHOD(Shell, "verify names a damaged file, and repair lists the keys that it lost") {
  LoadTwoTiers();
  CHECK(Output("updraft verify db").empty());
  CHECK_THAT(err, Contains("db is sound"));
  CHECK(Output("updraft repair db whole; cmp <(updraft dump db) <(updraft dump whole)").empty());
  CHECK_THAT(err, Contains("nothing was lost"));

  const std::string table = Output("ls slow/*.table | sed -n 1p | tr -d '\\n'");
  Output("printf damage | dd of=" + table + " bs=1 seek=100 conv=notrunc status=none");
  CHECK(Run("updraft verify db") == 1);
  CHECK_THAT(out, Contains(table) && Contains("checksum"));
  CHECK(Run("updraft repair db new new-slow > lost") == 1);
  CHECK_THAT(err, Contains("listed ranges") && Contains(table));
  CHECK_THAT(Output("cat lost"), Catch::Matches("default\tkey[0-9]+\tkey[0-9]+\n"));
  CHECK(Run("updraft get new $(cut -f2 lost)") == 1);
  CHECK_THAT(Output("updraft verify new; updraft stats new"), Contains("budget is 1 MiB"));
  CHECK(Run("updraft repair db hex --hex") == 1);
  CHECK_THAT(out, Catch::StartsWith("default\t0x6B6579"));
  CHECK(Run("updraft repair db new") == 3);
  CHECK_THAT(err, Contains("not empty"));
}

TEST_CASE_METHOD(Shell, "repair rescues the slow tier alone, and says what that means") {
  LoadTwoTiers();
  Output("printf damage | dd of=db/MANIFEST bs=1 seek=40 conv=notrunc status=none");
  CHECK(Run("updraft verify db") == 1);
  CHECK_THAT(out, Contains("MANIFEST"));
  Output("rm db/MANIFEST");
  CHECK(Run("updraft verify db") == 1);
  CHECK_THAT(out, Contains("MANIFEST"));

  Output("rm -r db");
  CHECK(Run("updraft verify db") == 3);
  CHECK(Run("updraft repair slow new") == 3);
  CHECK_THAT(err, Contains("--slow-only"));
  CHECK(Run("updraft repair --slow-only slow new new-slow") == 2);
  CHECK_THAT(err, Contains("--fast-bytes"));
  CHECK(Run(GENERATE("updraft repair --slow-only slow new",
                     "updraft repair db new --slow-dir slow")) == 1);
  CHECK_THAT(err, Contains("incomplete and may be stale"));
  CHECK(Output("updraft get new " + Key(0)) == Value(0));
}

}  // namespace
}  // namespace updraft::test
