// stats, where, compact and checkpoint, and what a database remembers.

#include <fmt/core.h>
#include <updraft/db.h>

#include "tools/tests/shell.h"

namespace updraft::test {
namespace {

TEST_CASE_METHOD(Shell,
                 "a database remembers its slow directory and budget, and flags override them") {
  LoadTwoTiers();
  CHECK(Output("cd /; updraft get \"$OLDPWD/db\" " + Key(0)) == Value(0));
  CHECK(Ok(ReadStoredOptions(scratch / "db")).fast_bytes == kMiB);
  CHECK(Run("mv slow moved; updraft get db " + Key(0)) == 3);
  CHECK_THAT(err, Contains("slow"));
  CHECK(Output("updraft get db --slow-dir moved " + Key(0)) == Value(0));
  Output("updraft put db a 1 --slow-dir moved --fast-bytes 10G");
  CHECK(Ok(ReadStoredOptions(scratch / "db")).fast_bytes == 10 * kKiB * kMiB);
  CHECK(Output("updraft get db " + Key(0)) == Value(0));
}

TEST_CASE_METHOD(Shell, "reading commands tell where the data is, and change no file") {
  LoadTwoTiers();
  Output("updraft put db new 1");
  const std::string list_files = "find db slow -printf '%p %s %T@\\n' | sort";
  const std::string files = Output(list_files);

  CHECK_THAT(Output("updraft where db " + Key(0)),
             Catch::Matches("tier: slow\nlevel: [0-9]+\n[^]*heat: 0\nhot: no\n"));
  CHECK_THAT(Output("updraft where db new"), Contains("tier: memtable\nlevel: none\n"));
  Options options = Ok(ReadStoredOptions(scratch / "db"));
  options.read_only = true;
  const std::string slow_bytes = std::to_string(Ok(DB::Open(options))->GetStats().slow.table_bytes);
  CHECK_THAT(Output("updraft stats db --format json"),
             Catch::StartsWith("{") && Contains(slow_bytes));
  CHECK_THAT(Output("updraft stats db --format prometheus"),
             Contains("\nupdraft_") && Contains(slow_bytes));
  CHECK_THAT(err, Contains("start from 0 at every opening"));
  CHECK_THAT(Output("updraft stats db"), Contains("budget is 1 MiB") && Contains("/slow\n"));
  CHECK(Output("updraft stats db | awk '$1 == \"slow\" { print $2 }'") ==
        Output("ls slow/*.table | wc -l"));
  Output("updraft get db new; updraft scan db; updraft dump db");
  CHECK(Output(list_files) == files);
}

TEST_CASE_METHOD(Shell, "where shows the heat that a program left") {
  LoadTwoTiers();
  const auto db = Ok(DB::Open(Ok(ReadStoredOptions(scratch / "db"))));
  for (int read = 0; read < 5000; ++read)
    Ok(db->Get(Key(read % 100)));
  Ok(db->WaitForIdle());
  Ok(db->Close());
  CHECK_THAT(Output("updraft where db " + Key(0)), Contains("hot: yes") && !Contains("heat: 0\n"));
  CHECK_THAT(Output("updraft where db " + Key(1000)), Contains("heat: 0\nhot: no"));
  CHECK_THAT(Output("updraft stats db"), Catch::Matches("[^]*the hot set is [1-9][^]*"));
}

TEST_CASE_METHOD(Shell, "load makes one tier, and compact can add the other") {
  WriteBigDump();
  Output("updraft load one big.dump");
  CHECK(Ok(ReadStoredOptions(scratch / "one")).slow_dir.empty());
  CHECK_THAT(Output("updraft where one " + Key(0)), Contains("tier: fast"));
  CHECK(Run("updraft get one a --slow-dir two --fast-bytes 1M") == 2);
  Output("updraft compact one --slow-dir two --fast-bytes 1M");
  CHECK(std::stoull(Output("cat two/* | wc -c")) > kMiB / 2);
  CHECK(Run("updraft dump one | cmp - big.dump") == 0);
}

TEST_CASE_METHOD(Shell, "compact frees the space of deleted records") {
  scratch.Write("value", Random(1).Bytes(300'000));
  Output("updraft put db big --value-file value; updraft load db <<<a,1; updraft delete db big");
  const std::string count_bytes = "cat db/* | wc -c";
  REQUIRE(std::stoull(Output(count_bytes)) > 300'000);
  CHECK(Output("updraft compact db; updraft scan db") == "a\t1\n");
  CHECK(std::stoull(Output(count_bytes)) < 100'000);
}

TEST_CASE_METHOD(Shell, "a checkpoint is a database of its own") {
  LoadTwoTiers();
  CHECK(Run("updraft checkpoint db copy") == 2);
  CHECK_THAT(err, Contains("NEW_SLOW"));
  CHECK(!Exists("copy"));
  Output("updraft checkpoint db copy copy-slow");
  CHECK(Run("updraft checkpoint db copy copy-slow") == 3);
  CHECK(Run("rm -r db slow; updraft dump copy | cmp - big.dump") == 0);
  CHECK(Output("updraft put one a 1; updraft checkpoint one other; updraft get other a") == "1");
}

TEST_CASE_METHOD(Shell, "a dump that meets damage fails, and has no last line") {
  LoadTwoTiers();
  Output("printf damaged | dd of=slow/$(ls -S slow | sed -n 1p) bs=1 seek=100 conv=notrunc");
  CHECK(Run("updraft dump db") == 3);
  CHECK(out.find("Keys in range") == std::string::npos);
}

}  // namespace
}  // namespace updraft::test
