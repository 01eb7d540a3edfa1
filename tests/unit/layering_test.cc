// Includes point one way.

#include <catch2/catch.hpp>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>
#include <set>

namespace updraft::test {
namespace {

namespace fs = std::filesystem;
using Folders = std::set<std::string>;

// Such as "src/lsm", "include/updraft", "tools/cli" or "bench". The folders within src/trace, which
// are no part of the library, count as one.
std::string FolderOf(const fs::path& file) {
  const fs::path relative = file.lexically_normal().lexically_relative(UPDRAFT_SOURCE_DIR);
  const fs::path top = *relative.begin();
  const fs::path above = relative.parent_path().parent_path();
  if (above == "src/trace") return "src/trace/*";
  const bool has_parts = top == "src" || top == "include" || top == "tools";
  return has_parts ? top / *std::next(relative.begin()) : top;
}

// The programs may use the status macros, which are all inline, but nothing else of src/base.
std::string NameOfIncluded(const fs::path& header) {
  const fs::path relative = header.lexically_normal().lexically_relative(UPDRAFT_SOURCE_DIR);
  return relative == "src/base/status.h" ? "status macros" : FolderOf(header);
}

// Empty unless the line is an #include.
std::string IncludedName(const std::string& line) {
  const size_t hash = line.find_first_not_of(" \t");
  if (hash == std::string::npos || line[hash] != '#') return "";
  const size_t word = line.find_first_not_of(" \t", hash + 1);
  if (word == std::string::npos || line.compare(word, 7, "include") != 0) return "";
  const size_t begin = line.find_first_of("<\"", word) + 1;
  return line.substr(begin, line.find_first_of(">\"", begin) - begin);
}

// Looks wherever a target might, so that no spelling of a path escapes.
std::optional<fs::path> FindInProject(const fs::path& includer, const std::string& name) {
  const fs::path root = UPDRAFT_SOURCE_DIR;
  for (const fs::path& directory : {includer.parent_path(), root, root / "src", root / "include"}) {
    if (fs::is_regular_file(directory / name)) return directory / name;
  }
  return std::nullopt;
}

// The files under `top`, each with the other folders that it includes.
std::map<fs::path, Folders> IncludesUnder(const std::string& top) {
  std::map<fs::path, Folders> includes;
  for (const fs::path& file :
       fs::recursive_directory_iterator(fs::path(UPDRAFT_SOURCE_DIR) / top)) {
    if (file.extension() != ".h" && file.extension() != ".cc") continue;
    Folders& folders = includes[file];
    std::ifstream text(file);
    for (std::string line; std::getline(text, line);) {
      const std::string name = IncludedName(line);
      if (name.empty()) continue;
      if (const auto header = FindInProject(file, name)) folders.insert(NameOfIncluded(*header));
    }
    folders.erase(FolderOf(file));
  }
  return includes;
}

TEST_CASE("each layer includes only the public API and the layers beneath it") {
  const std::vector<std::string> from_the_bottom = {
      "include/updraft", "status macros", "src/base", "src/policy", "src/trace",  "src/hotring",
      "src/lsm",         "src/ralt",      "src/tier", "src/engine", "src/repair", "src/c"};
  Folders included;
  for (const auto& [file, folders] : IncludesUnder("src")) {
    CAPTURE(file);
    if (FolderOf(file) == "src/text" || FolderOf(file) == "src/trace/*") continue;
    const auto layer = std::ranges::find(from_the_bottom, FolderOf(file));
    REQUIRE(layer != from_the_bottom.end());
    const Folders beneath(from_the_bottom.begin(), layer);
    for (const std::string& folder : folders) {
      CAPTURE(folder);
      CHECK(beneath.contains(folder));
      included.insert(folder);
    }
  }
  CHECK(included.size() == from_the_bottom.size() - 2);  // All but src/repair and src/c.
}

TEST_CASE("outside the library, the engine is used only through the public API") {
  const auto [top, allowed] = GENERATE(table<std::string, Folders>({
      {"include", {}},
      {"examples", {"include/updraft"}},
      {"src/c", {"include/updraft", "status macros"}},
      {"src/text", {"status macros"}},
      {"src/trace",
       {"include/updraft", "status macros", "src/base", "src/policy", "src/text", "src/trace"}},
      {"tools",
       {"include/updraft", "status macros", "src/text", "src/trace", "src/trace/*",
        "tools/report"}},
      {"bench",
       {"include/updraft", "status macros", "src/text", "src/trace", "src/trace/*",
        "tools/report"}},
  }));
  const std::map<fs::path, Folders> includes = IncludesUnder(top);
  REQUIRE(!includes.empty());
  for (auto [file, folders] : includes) {
    if (file.parent_path().filename() == "tests") folders.erase("tests");
    if (file.parent_path().filename() == "ring") {  // It measures that layer alone.
      folders.erase("src/hotring");
      folders.erase("src/base");
    }
    for (const std::string& folder : folders) {
      CAPTURE(file, folder);
      CHECK(allowed.contains(folder));
    }
  }
}

}  // namespace
}  // namespace updraft::test
