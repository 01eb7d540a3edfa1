#include "tools/tests/shell.h"

#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

namespace updraft::test {
namespace {

int AwaitExitCode(pid_t child) {
  int status = 0;
  Expect(waitpid(child, &status, 0) == child, "the shell can be awaited");
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

std::string DumpField(const std::string& bytes) {
  return "0x" + absl::AsciiStrToUpper(absl::BytesToHexString(bytes));
}

}  // namespace

pid_t Shell::Start(const std::string& script, const std::string& redirections) const {
  const std::filesystem::path programs =
      std::filesystem::read_symlink("/proc/self/exe").parent_path();
  const std::string whole =
      fmt::format("cd '{}'; PATH='{}':$PATH; set -o pipefail; exec </dev/null {}\n{}",
                  scratch.path().native(), programs.native(), redirections, script);
  const pid_t child = fork();
  Expect(child >= 0, "a shell can be started");
  if (child > 0) return child;
  // Tests that run in the background inherit these as ignored.
  std::signal(SIGINT, SIG_DFL);
  std::signal(SIGHUP, SIG_DFL);
  execlp("bash", "bash", "-c", whole.c_str(), nullptr);
  _exit(127);
}

int Shell::Run(const std::string& script) {
  const int code = AwaitExitCode(Start(script, ">.out 2>.err"));
  out = scratch.Read(".out");
  err = scratch.Read(".err");
  UNSCOPED_INFO(script << "\n" << err);
  return code;
}

std::string Shell::Output(const std::string& script) {
  if (Run("set -e\n" + script) != 0) Throw(script + " failed: " + err);
  return out;
}

int Shell::RunOnTerminal(const std::string& script) {
  const int screen = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
  Expect(screen >= 0 && grantpt(screen) == 0 && unlockpt(screen) == 0, "there is a terminal");
  const pid_t child = Start(script, fmt::format(">{} 2>&1; stty -onlcr <&1", ptsname(screen)));
  out.clear();
  std::array<char, 4096> buffer{};
  for (ssize_t count = 0; (count = read(screen, buffer.data(), buffer.size())) > 0;) {
    out.append(buffer.data(), count);
  }
  const int code = AwaitExitCode(child);
  close(screen);
  UNSCOPED_INFO(script << "\n" << absl::CEscape(out));
  return code;
}

std::string Shell::DumpLines(int count) {
  std::string lines;
  for (int number = 0; number < count; ++number) {
    lines += DumpField(Key(number)) + " ==> " + DumpField(Value(number)) + "\n";
  }
  return lines;
}

void Shell::WriteBigDump() const {
  constexpr int kRecords = 3000;
  scratch.Write("big.dump", fmt::format("{}Keys in range: {}\n", DumpLines(kRecords), kRecords));
}

void Shell::LoadTwoTiers() {
  WriteBigDump();
  Output("updraft load db big.dump --slow-dir slow --fast-bytes '1 MiB' --memory 2M");
}

}  // namespace updraft::test
