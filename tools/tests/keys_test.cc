// get, put, delete and scan, and what all commands share.

#include <updraft/db.h>

#include "tools/tests/shell.h"

namespace updraft::test {
namespace {

TEST_CASE_METHOD(Shell, "put, get and delete work from one run to the next") {
  CHECK(Output("updraft put db a 1").empty());
  CHECK_THAT(err, Contains("created a database in db"));
  CHECK(Output("updraft put db a 2; updraft get db a") == "2");
  CHECK(err.empty());
  CHECK(Output("updraft delete db a; updraft delete db never").empty());
  CHECK(Run("updraft get db a") == 1);
  CHECK(out.empty());
  CHECK_THAT(err, Contains("\"a\" was not found"));
  CHECK(Run("updraft where db a") == 1);
}

TEST_CASE_METHOD(Shell, "a piped value is its exact bytes") {
  const std::string value = "\3757zXZ\0\xff\xfe\r\n"s + Random(1).Bytes(200'000);
  scratch.Write("value", value);
  CHECK((Output("updraft put db a --value-file value; updraft get db a | cat") == value));
  CHECK((Output("cat value | updraft put db b --value-file -; updraft get db b") == value));
  CHECK(Output("updraft put db --hex 0x00ff 0A00; updraft get db --hex 00FF") == "0x0A00\n");
}

TEST_CASE_METHOD(Shell, "no key or value is taken for syntax") {
  CHECK(Output(R"(for word in '' get ++ '[a,b]' '{}' %% -5 - 'a b'; do
                    updraft put db "$word" "$word"; updraft get db "$word"; echo -n '|'
                  done)") == "|get|++|[a,b]|{}|%%|-5|-|a b|");
  CHECK(Output("updraft put db -- --hex --to=; updraft get db -- --hex") == "--to=");
}

TEST_CASE_METHOD(Shell, "scan keeps to its bounds and limit") {
  Output(R"(printf 'a\t1\nb\t2\nba\t3\nc\t4\n' | updraft load db)");
  CHECK(Output("updraft scan db") == "a\t1\nb\t2\nba\t3\nc\t4\n");
  CHECK(Output("updraft scan db --from b --to c") == "b\t2\nba\t3\n");
  CHECK(Output("updraft scan db --prefix b --from ba") == "ba\t3\n");
  CHECK(Output("updraft scan db --from= --limit 1") == "a\t1\n");
  CHECK(Output("updraft scan db --limit 0").empty());
  CHECK(Output("updraft scan db --hex --from 0x63") == "0x63\t0x34\n");
}

TEST_CASE_METHOD(Shell, "what scan prints loads back") {
  const std::vector<std::string> parts = {
      "\t", "\n", "\r", "\"",   "'",   "$'",     "\\",     "\\x41", ",",    ";",
      " ",  "a",  "é",  "\xc3", "\0"s, "\ufeff", "\u00a0", " ==> ", "0x61", "sep="};
  Random random(GENERATE(1, 2, 3));
  const auto random_text = [&] {
    std::string text;
    for (int count = random.Below(4); count > 0; --count)
      text += parts[random.Below(parts.size())];
    return text;
  };
  {
    const auto db = Ok(DB::Open({.fast_dir = scratch / "db"}));
    for (int count = 0; count < 500; ++count)
      Ok(db->Put(random_text(), random_text()));
  }
  const std::string dump = Output("updraft dump db");
  CHECK_THAT(dump, Contains("Keys in range: " + Output("updraft scan db | wc -l")));
  CHECK(Output("updraft scan db | updraft load text; updraft dump text") == dump);
  CHECK(Output("updraft scan db | tac | updraft load back; updraft dump back") == dump);
  CHECK(Output("updraft scan db --hex | updraft load hex --hex; updraft dump hex") == dump);
}

TEST_CASE_METHOD(Shell, "only put and load create a database") {
  const std::string command =
      GENERATE("get typo a", "delete typo a", "scan typo", "dump typo", "stats typo",
               "compact typo", "checkpoint typo copy", "where typo a");
  CHECK(Run("updraft " + command) == 3);
  CHECK_THAT(err, Contains("there is no database in typo"));
  CHECK(Run("mkdir typo; updraft " + command) == 3);
  CHECK(Output("find * ") == "typo\n");
}

TEST_CASE_METHOD(Shell, "a database is not created among other files") {
  Output("mkdir papers mount mount/lost+found; touch papers/1.log");
  const std::string command = GENERATE("put papers a 1", "load papers <<<a,1",
                                       "put db a 1 --slow-dir papers --fast-bytes 1G");
  CHECK(Run("updraft " + command) == 3);
  CHECK_THAT(err, Contains("papers holds other files"));
  CHECK(Output("ls . papers") == ".:\nmount\npapers\n\npapers:\n1.log\n");
  CHECK(Run("updraft put mount a 1") == 0);
}

TEST_CASE_METHOD(Shell, "wrong usage exits with 2, names its cause and creates nothing") {
  const auto [arguments, cause] = GENERATE(table<std::string, std::string>({
      {"", "Usage: updraft COMMAND DIR"},
      {"ptu db a 1", "\"ptu\" is not one of: get, put"},
      {"put db", "KEY is required"},
      {"put db a", "either VALUE or --value-file"},
      {"put db a two words", "\"words\" is one argument too many"},
      {"put db a -x", "\"-x\" is not a flag of put"},
      {"put '' a 1", "DIR: it is empty"},
      {"put db --hex 0x1 0x01", "KEY: \"0x1\" is not hex"},
      {"put db $(printf %065537d 0) 1", "the key is longer than 64 KiB"},
      {"put db a 1 --memory lots", "--memory: \"lots\" is not a size"},
      {"put db a 1 --slow-dir slow --fast-bytes 10", "at least 1 MiB, not 10 B"},
      {"put db a 1 --slow-dir slow", "--slow-dir needs --fast-bytes"},
      {"put db a 1 --fast-bytes 10G", "--fast-bytes needs --slow-dir"},
      {"put db a 1 --family ''", "name"},
      {"scan db --limit -1", "--limit"},
      {"scan db --from b --to a", "comes after"},
      {"stats db --format xml", "not one of: text, json, prometheus"},
      {"load db --header --no-header", "exclude each other"},
  }));
  CHECK(Run("updraft " + arguments) == 2);
  CHECK_THAT(err, Contains(cause));
  CHECK(out.empty());
  CHECK(Output("ls").empty());
}

TEST_CASE_METHOD(Shell, "every command has help with an example") {
  const std::string command = GENERATE("get", "put", "delete", "scan", "dump", "load", "stats",
                                       "compact", "checkpoint", "where");
  CHECK_THAT(Output("updraft --help"), Contains("\n  " + command + " "));
  const std::string help = Output("updraft " + command + " --help");
  CHECK_THAT(help.substr(help.find("Examples:")), Contains("updraft " + command + " db"));
  CHECK(Output("updraft help " + command) == help);
}

TEST_CASE_METHOD(Shell, "families are apart, and dump says which it leaves out") {
  Output("updraft put db a 1; updraft put db a 2 --family users");
  CHECK_THAT(err, Contains("created the family \"users\""));
  CHECK(Output("updraft get db a; updraft get db a --family users") == "12");
  CHECK(Output("updraft dump db") == "0x61 ==> 0x31\nKeys in range: 1\n");
  CHECK_THAT(err, Contains("only the default family") && Contains("\"users\""));
  Output("updraft dump db --family users | updraft load copy --family people");
  CHECK(Output("updraft scan copy; updraft scan copy --family people") == "a\t2\n");
  CHECK(Output("updraft delete db a --family users; updraft scan db --family users").empty());
  CHECK(Run("updraft delete db a --family usres") == 3);
  CHECK_THAT(err, Contains(R"(no family "usres", only "default", "users")"));
}

TEST_CASE_METHOD(Shell, "a program's database is read with its merge operator, once it is closed") {
  const auto db = Ok(DB::Open({.fast_dir = scratch / "db", .merge_operator = AppendOperator("+")}));
  Ok(db->Merge("list", "a"));
  Ok(db->Merge("list", "b"));
  CHECK(Run("updraft get db list") == 3);
  CHECK_THAT(err, Contains("db"));
  Ok(db->Close());
  CHECK(Output("updraft get db list") == "a+b");
}

}  // namespace
}  // namespace updraft::test
